//! The papers' scripts in `scripts/`.

mod becker2018_and_deslauriers2020;
mod benkarim2022;
mod controls;
mod levakov2021;
mod liu2022;
mod pages;
