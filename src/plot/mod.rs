//! Figures from plain data, as SVG, PNG and PDF.
