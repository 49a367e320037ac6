//! What the release has in `connectolab::citations`.

use super::*;

constants! {
    citations::BECKER_2018 => &str;
    citations::BENKARIM_2022 => &str;
    citations::DESLAURIERS_GAUTHIER_2020 => &str;
    citations::LEVAKOV_2021 => &str;
    citations::LIU_2022 => &str;
    citations::NADEAU_2003 => &str;
    citations::SURAMPUDI_2018 => &str;
}
