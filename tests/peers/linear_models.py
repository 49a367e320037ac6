"""Writes tests/fixtures/glm/peers.json: statsmodels' tests and bctpy's components on a synthetic study."""

import json
from pathlib import Path

import bct
import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

PEOPLE, REGIONS, THRESHOLD = 30, 12, 1.5
random = np.random.default_rng(0)
people = pd.DataFrame(
    {
        "group": ["a", "b", "b"] * 10,
        "age": random.uniform(8, 70, PEOPLE).round(1),
        "site": np.repeat([2.0, 10.0, 7.0], 10),
    }
)
rows, columns = np.triu_indices(REGIONS, 1)
edges = random.normal(size=(PEOPLE, len(rows))).round(2)
values = {"edges": edges.ravel().tolist(), **people.to_dict("list")}

# Our formula and what it tests, statsmodels' formula, and its column or else its formula without what is tested.
knots = np.quantile(people.age, [1 / 3, 2 / 3])
T_TESTS = [
    ("group + age + factor(site)", "group", "group + age + C(site)", "group[T.b]"),
    ("factor(group, 'b') + age", "group", "C(group, Treatment('b')) + age", "C(group, Treatment('b'))[T.a]"),
    ("group * age", "age:group", "group * age", "group[T.b]:age"),
    ("group * age", "group", "group * age", "group[T.b]"),
    ("group + group:age", "group[a]:age", "group + group:age", "group[a]:age"),
    ("age + factor(site)", "site[10]", "age + C(site)", "C(site)[T.10.0]"),
    ("1", "intercept", "1", "Intercept"),
    ("age", "1", "center(age)", "Intercept"),
]
F_TESTS = [
    ("group + factor(site)", "site", "group + C(site)", "group"),
    ("group + age + site", "group + age", "group + age + site", "site"),
    ("poly(age, 3) + group", "age", "age + I(age**2) + I(age**3) + group", "group"),
    ("spline(age, 3) + group", "age", "cr(age, knots=knots, constraints='center') + group", "group"),
    ("(group + age) * factor(site)", "group:site", "(group + age) * C(site)", "group + age * C(site)"),
]
studies = [people.assign(y=edges[:, edge]) for edge in range(3)]
values["tests"] = []
for ours, test, theirs, column in T_TESTS:
    fits = [smf.ols(f"y ~ {theirs}", study).fit() for study in studies]
    found = {"beta": "params", "se": "bse", "t": "tvalues", "p": "pvalues"}
    expected = {name: [getattr(fit, key)[column] for fit in fits] for name, key in found.items()}
    values["tests"].append({"formula": ours, "test": test, "expected": expected})
for ours, test, theirs, reduced in F_TESTS:
    tests = [smf.ols(f"y ~ {theirs}", s).fit().compare_f_test(smf.ols(f"y ~ {reduced}", s).fit()) for s in studies]
    expected = {"f": [f for f, _, _ in tests], "p": [p for _, p, _ in tests]}
    values["tests"].append({"formula": ours, "test": test, "expected": expected})

matrices = np.zeros((REGIONS, REGIONS, PEOPLE))
matrices[rows, columns] = matrices[columns, rows] = edges.T
second, first = matrices[..., people.group == "b"], matrices[..., people.group == "a"]
for sign, tail in [("positive", "right"), ("negative", "left")]:
    labels = bct.nbs_bct(second, first, THRESHOLD, k=2, tail=tail, seed=0)[1][rows, columns]
    values[sign] = [np.flatnonzero(labels == label).tolist() for label in np.unique(labels[labels > 0])]

path = Path(__file__).parent.parent / "fixtures" / "glm" / "peers.json"
path.write_text("{\n" + ",\n".join(f'"{name}": {json.dumps(value)}' for name, value in values.items()) + "\n}\n")
