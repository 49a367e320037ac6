//! Regional maps on the brain.

use ndarray::{ArrayView1, AsArray};
use rayon::prelude::*;

use super::canvas::{Align, Area, Canvas, Label};
use super::chart::require_count;
use super::colour::{ColourScale, MISSING, MUTED, Paint};
use super::figure::MM;
use super::font::{self, LINE, SMALL};
use super::mesh::Mesh;
use super::projections::draw_projections;
use super::sheet::{MARGIN, figure_options};
use super::{Figure, Palette};
use crate::data::Hemisphere::{self, Left, Right};
use crate::data::{Atlas, ParcellatedSurface};
use crate::error::ensure;
use crate::options::choices;
use crate::text::counted;
use crate::{Error, Result};

const PIXELS_PER_POINT: f64 = 300.0 / 72.0;
/// The room between two views, in points.
const GAP: f64 = 4.0;

choices! {
    /// How the views of the brain are arranged.
    pub enum BrainLayout {
        /// Lateral views above medial ones, in one journal column.
        Grid,
        /// All four views in a row, across two columns.
        Row,
        /// The regions' centroids from the side, from behind and from above, even if the atlas has surfaces.
        Projections,
    }
}

figure_options! {
    /// Options of [`brain`].
    pub struct BrainOptions {
        /// The colour bar's label.
        pub label: String = String::new(),
        /// The colours: "auto", "sequential", "diverging" or "heat".
        pub palette: Palette = Palette::Auto,
        /// The values at the colour bar's ends. By default it spans all the data.
        pub limits: Option<[f64; 2]> = None,
        /// Whether the colours follow the logarithm. Values that are not above 0 then count as missing.
        pub log: bool = false,
        /// The arrangement: "grid", "row" or "projections".
        pub layout: BrainLayout = BrainLayout::Grid,
        /// Whether to smooth the cortex, so that the regions in its folds show.
        pub inflate: bool = true
            => only "on surfaces, and so not with the `layout` \"projections\""
            if |o| o.layout != BrainLayout::Projections,
        /// Whether to draw the regions' borders.
        pub outlines: bool = true
            => only "on surfaces, and so not with the `layout` \"projections\""
            if |o| o.layout != BrainLayout::Projections,
        /// The indices of regions to mark with a bold outline, such as the significant ones.
        pub marked: Vec<usize> = Vec::new(),
        /// What the note says of the grey regions, after their number.
        pub missing_label: String = "without a value".to_owned(),
    }
}

/// Draws a value for each region on the atlas's surfaces, from the lateral and the medial side of each
/// hemisphere. An atlas with only coordinates gets three projections. Missing values are grey.
pub fn brain<'a>(values: impl AsArray<'a, f64>, atlas: &Atlas, options: &BrainOptions) -> Result<Figure> {
    draw(values.into(), atlas, options)
}

fn draw(values: ArrayView1<f64>, atlas: &Atlas, options: &BrainOptions) -> Result<Figure> {
    require_count("the map", values.len(), "regions", atlas.len())?;
    let mut sheet = options.sheet()?;
    // A thresholded map may have nothing left, and is then a grey brain.
    let scale = (values.iter().any(|x| x.is_finite()))
        .then(|| ColourScale::new(values.iter().copied(), options.palette, options.limits, options.log))
        .transpose()?;
    let colours = Vec::from_iter(values.iter().map(|&x| scale.as_ref().map_or(MISSING, |scale| scale.of(x))));
    match colours.iter().filter(|&&colour| colour == MISSING).count() {
        0 => {}
        count => sheet.remark(format!("grey: {} {}", counted(count, "region"), options.missing_label)),
    }
    let mut marked = vec![false; atlas.len()];
    for &region in &options.marked {
        let count = atlas.len();
        ensure!(
            region < count,
            argument,
            "there is no region {region} to mark: there are {count}, counted from 0"
        );
        marked[region] = true;
    }
    let paint = Paint { colours, marked };
    let is_drawn = |part: &&ParcellatedSurface| {
        !part.surface.triangles().is_empty() && part.labels.iter().any(Option::is_some)
    };
    let parts = Vec::from_iter(atlas.surfaces().iter().filter(is_drawn));
    let has_surfaces = !parts.is_empty() && options.layout != BrainLayout::Projections;
    if has_surfaces {
        let mut is_absent = vec![true; atlas.len()];
        parts
            .iter()
            .flat_map(|part| part.labels.iter().flatten())
            .for_each(|&region| is_absent[region] = false);
        match is_absent.iter().filter(|&&absent| absent).count() {
            0 => {}
            count => sheet.remark(format!("{} not on the surfaces", counted(count, "region"))),
        }
        if options.layout == BrainLayout::Row {
            sheet.widen(183.0 * MM);
        }
    }

    let top = sheet.heading();
    let bar = 26.0 + if options.label.is_empty() { 0.0 } else { LINE };
    let below = sheet.footing() + if scale.is_some() { bar } else { 0.0 };
    let height = sheet.height.map_or(f64::INFINITY, |height| (height - top - below).max(60.0));
    let area = Area { left: MARGIN, top, width: sheet.width - 2.0 * MARGIN, height };
    let mut bottom = if has_surfaces {
        draw_surfaces(&mut sheet.canvas, &parts, &paint, area, options)
    } else {
        let points = atlas.coordinates().map_err(|cause| match parts.is_empty() {
            true => Error::data("the atlas has neither surfaces nor coordinates to draw a map on").with_help(
                "use a named atlas such as \"schaefer200\", or give the table of regions the columns x, y and z",
            ),
            false => cause,
        })?;
        draw_projections(&mut sheet.canvas, points.view(), values, &paint, area)
    };
    if let Some(scale) = scale {
        let length = (0.55 * area.width).min(150.0);
        bottom = scale.draw_level(
            &mut sheet.canvas,
            &options.label,
            ((sheet.width - length) / 2.0, bottom + 5.0),
            length,
        );
    }
    sheet.finish("brain map", bottom)
}

/// One mesh from one side, and its cell of the layout.
struct View<'a> {
    mesh: &'a Mesh,
    from: Hemisphere,
    name: String,
}

/// Draws the cortex, then the subcortex in a row below it, and returns the lower edge.
fn draw_surfaces(
    canvas: &mut Canvas,
    parts: &[&ParcellatedSurface],
    paint: &Paint,
    area: Area,
    options: &BrainOptions,
) -> f64 {
    let is_row = options.layout == BrainLayout::Row;
    let meshes = |subcortical: bool| {
        [Left, Right].map(|side| {
            let mut own = parts
                .iter()
                .copied()
                .filter(|part| (part.hemisphere, part.subcortical) == (side, subcortical))
                .peekable();
            own.peek().is_some().then(|| Mesh::new(own, options.inflate && !subcortical))
        })
    };
    let (cortex, subcortex) = (meshes(false), meshes(true));
    let is_alone = cortex.iter().all(Option::is_none);
    let rows = [view_rows(&cortex, is_row), view_rows(&subcortex, is_row || !is_alone)];

    // Each kind of surface has one scale: the points that a millimetre takes.
    let mut layout = Vec::new();
    for (kind, rows) in rows.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
        let extents = rows.iter().flatten().map(|view| view.mesh.extent());
        let (length, height) =
            extents.fold((1e-9, 1e-9), |(a, b), (length, height)| (length.max(a), height.max(b)));
        let pitch = area.width / if rows.len() == 1 { 4.0 } else { 2.0 };
        let share = if kind == 1 && is_row && !is_alone { 0.6 } else { 1.0 };
        let zoom = share * (pitch - GAP) / length.max(height);
        layout.extend(rows.iter().map(|row| (row, pitch, zoom, height * zoom)));
    }
    let text = layout.len() as f64 * (LINE + GAP);
    let shrink = ((area.height - text) / layout.iter().map(|row| row.3).sum::<f64>()).clamp(0.2, 1.0);

    let mut top = area.top;
    for (row, pitch, zoom, height) in layout {
        let (pitch, zoom, height) = (pitch * shrink.max(0.7), zoom * shrink, height * shrink + 2.0);
        let size = [pitch, height].map(|side| (side * PIXELS_PER_POINT).ceil() as usize);
        let render = |view: &View| {
            view.mesh.render(view.from, size.into(), zoom * PIXELS_PER_POINT, paint, options.outlines)
        };
        let images: Vec<_> = row.par_iter().map(render).collect();
        for (index, (view, image)) in row.iter().zip(images).enumerate() {
            let left = area.centre().0 + (index as f64 - row.len() as f64 / 2.0) * pitch;
            canvas.image(image, Area { left, top, width: pitch, height });
            let name = font::elide(&view.name, SMALL, pitch);
            let at = (left + pitch / 2.0, top + height + 4.0);
            canvas.text(Label::new(name, at, Align::Middle).size(SMALL).colour(MUTED));
        }
        top += height + LINE + GAP - 2.0;
    }
    top
}

/// The views of the left and the right mesh, in one row or as lateral above medial.
fn view_rows(meshes: &[Option<Mesh>; 2], in_one_row: bool) -> Vec<Vec<View<'_>>> {
    let view = |&(side, from): &(Hemisphere, Hemisphere)| {
        let name = format!("{side} {}", if side == from { "lateral" } else { "medial" });
        meshes[usize::from(side == Right)].as_ref().map(|mesh| View { mesh, from, name })
    };
    let rows: &[&[(Hemisphere, Hemisphere)]] = match in_one_row {
        true => &[&[(Left, Left), (Left, Right), (Right, Left), (Right, Right)]],
        false => &[&[(Left, Left), (Right, Right)], &[(Left, Right), (Right, Left)]],
    };
    rows.iter().map(|row| Vec::from_iter(row.iter().filter_map(view))).filter(|row| !row.is_empty()).collect()
}
