"""Writes tests/fixtures/glm/study.json: neuroCombat, nilearn's partial correlation and pingouin's ICC.

All inputs are synthetic.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pingouin
from neuroCombat import neuroCombat
from nilearn.connectome import ConnectivityMeasure

random = np.random.default_rng(0)

# 24 people at three sites, and the 15 edges of 6 regions as Fisher z. neuroCombat holds ages in single precision.
site = np.repeat([0, 1, 2], [12, 4, 8])
people = pd.DataFrame({"site": site, "age": random.integers(8, 70, 24).astype(float), "sex": ["F", "M", "M"] * 8})
noise = random.uniform(0.05, 0.3, (3, 15))[site] * random.normal(size=(24, 15))
edges = (random.normal(0.3, 0.2, (3, 15))[site] + noise + 0.004 * people[["age"]].to_numpy()).round(3)
values = {"edges": edges.ravel().tolist(), **people.to_dict("list")}
for name, kept in [("combat", {}), ("combat_keeping", {"categorical_cols": ["sex"], "continuous_cols": ["age"]})]:
    values[name] = neuroCombat(edges.T, people, "site", **kept)["data"].T.round(10).ravel().tolist()

# 30 volumes of 8 regions, each in a unit of its own. The first 6 volumes are fewer than the regions.
signals = ((random.normal(size=(30, 8)) + random.normal(size=(30, 1))) * np.arange(1, 9) + 5).round(2)
values["signals"] = signals.ravel().tolist()
for volumes in [30, 6]:
    part = signals[:volumes]
    standardised = (part - part.mean(axis=0)) / part.std(axis=0)
    partial = ConnectivityMeasure(kind="partial correlation").fit_transform([standardised])[0]
    values[f"partial_{volumes}"] = partial[np.triu_indices(8, 1)].tolist()

# 10 people in 3 sessions. pingouin's first three rows are the forms for single measurements.
scores = (random.normal(size=(10, 1)) + random.normal([0, 0.5, 0.9], 0.6, (10, 3))).round(2)
long = pd.DataFrame({"person": np.repeat(range(10), 3), "session": [1, 2, 3] * 10, "score": scores.ravel()})
pingouin.options.update({"round.column.CI95": None, "round.column.CI95%": None})
forms = pingouin.intraclass_corr(long, "person", "session", "score")
values["scores"] = scores.ravel().tolist()
for row, form in enumerate(["one_way", "agreement", "consistency"]):
    values[form] = [forms["ICC"][row], *forms.filter(like="CI95").iloc[row, 0]]

path = Path(__file__).parent.parent / "fixtures" / "glm" / "study.json"
path.write_text("{\n" + ",\n".join(f'"{name}": {json.dumps(value)}' for name, value in values.items()) + "\n}\n")
