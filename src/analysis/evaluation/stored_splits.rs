//! How a shard stores the splits. The released format has only `test`, and the rest is written only where needed.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::split::{Split, Training};

#[derive(Serialize, Deserialize)]
struct StoredSplit {
    test: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    train: Option<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
}

pub fn serialize<S: Serializer>(splits: &[Split], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(splits.iter().enumerate().map(|(index, split)| StoredSplit {
        test: split.test.clone(),
        train: match &split.train {
            Training::Rest => None,
            Training::Only(scans) => Some(scans.clone()),
        },
        name: (split.name != Split::default_name(index)).then(|| split.name.clone()),
    }))
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Split>, D::Error> {
    let split = |(index, StoredSplit { test, train, name }): (usize, StoredSplit)| Split {
        name: name.unwrap_or_else(|| Split::default_name(index)),
        train: train.map_or(Training::Rest, Training::Only),
        test,
    };
    Ok(Vec::<StoredSplit>::deserialize(deserializer)?.into_iter().enumerate().map(split).collect())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::{Split, Training, deserialize, serialize};

    #[test]
    fn a_drawn_split_is_stored_as_the_release_did_and_any_other_keeps_its_roles_and_name() {
        let imported = Split { name: "site_b".into(), train: Training::Only(vec![0, 3]), test: vec![1] };
        let splits = [Split::holding_out(0, vec![2]), imported];
        let stored = serialize(&splits, serde_json::value::Serializer).unwrap();
        assert_eq!(stored, json!([{ "test": [2] }, { "test": [1], "train": [0, 3], "name": "site_b" }]));
        assert_eq!(deserialize(stored).unwrap(), splits);
    }
}
