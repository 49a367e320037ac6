//! Tables and atlases as JSON, which shards carry. Reading goes through the constructors, and so their checks.

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Atlas, Column, Hemisphere, ParcellatedSurface, Surface, Table};
use crate::Result;

/// JSON has no NaN, so a missing number is `null`.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredColumn {
    Numbers(Vec<Option<f64>>),
    Integers(Vec<Option<i64>>),
    Flags(Vec<Option<bool>>),
    Text(Vec<Option<String>>),
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |name| {
            Ok((
                name,
                match self.column(name)? {
                    Column::Numbers(values) => StoredColumn::Numbers(values.into_iter().map(Some).collect()),
                    Column::Integers(values) => StoredColumn::Integers(values),
                    Column::Flags(values) => StoredColumn::Flags(values),
                    Column::Text(values) => StoredColumn::Text(values),
                },
            ))
        };
        let columns: Result<Vec<_>> = self.columns().into_iter().map(stored).collect();
        columns.map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let restored = |(name, column): (String, StoredColumn)| match column {
            StoredColumn::Numbers(values) => {
                (name, values.into_iter().map(|x| x.unwrap_or(f64::NAN)).collect())
            }
            StoredColumn::Integers(values) => (name, Column::Integers(values)),
            StoredColumn::Flags(values) => (name, Column::Flags(values)),
            StoredColumn::Text(values) => (name, Column::Text(values)),
        };
        Self::new(Vec::deserialize(deserializer)?.into_iter().map(restored)).map_err(D::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredAtlas {
    name: Option<String>,
    regions: Table,
    surfaces: Vec<StoredSurface>,
}

#[derive(Serialize, Deserialize)]
struct StoredSurface {
    hemisphere: Hemisphere,
    subcortical: bool,
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[usize; 3]>,
    labels: Vec<Option<usize>>,
}

impl Serialize for Atlas {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |part: &ParcellatedSurface| StoredSurface {
            hemisphere: part.hemisphere,
            subcortical: part.subcortical,
            vertices: part.surface.vertices().to_vec(),
            triangles: part.surface.triangles().to_vec(),
            labels: part.labels.clone(),
        };
        let (name, surfaces) = (self.name().map(str::to_owned), self.surfaces().iter().map(stored).collect());
        StoredAtlas { name, regions: self.regions().clone(), surfaces }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Atlas {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredAtlas { name, regions, surfaces } = StoredAtlas::deserialize(deserializer)?;
        let restored = |StoredSurface { hemisphere, subcortical, vertices, triangles, labels }| {
            Ok(ParcellatedSurface {
                hemisphere,
                subcortical,
                surface: Surface::new(vertices, triangles)?,
                labels,
            })
        };
        let surfaces: Result<Vec<_>> = surfaces.into_iter().map(restored).collect();
        let atlas = surfaces
            .and_then(|surfaces| Self::new(regions)?.with_surfaces(surfaces))
            .map_err(D::Error::custom)?;
        Ok(match name {
            Some(name) => atlas.named(&name),
            None => atlas,
        })
    }
}
