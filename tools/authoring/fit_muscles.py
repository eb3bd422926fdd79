"""Fit the muscles and the jaw to the 52 sculpted shapes, and write models/muscles.json. Takes a few minutes.

The muscles' places and shapes move, within bounds, by L-BFGS with adjoint gradients. At each trial, every
channel's activations are solved by non-negative least squares among the muscles that it may use.
"""

import argparse
import json
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import least_squares, minimize, nnls

from mien.face import CHANNELS
from mien.files import write_text
from mien.physics.anatomy import LOWER_LIP, Floats, anatomy
from mien.physics.jaw import jaw_levers, jaw_loads, jaw_motion
from mien.physics.lids import LidMotion
from mien.physics.muscles import muscle_from
from mien.physics.skin import Skin
from mien.physics.solution import pack_solution
from mien.resources import asset_path, model_path, read_model
from tools.authoring.muscle_anatomy import CHANNEL_MUSCLES, LEAST, MUSCLES
from tools.authoring.retouches import GAINS, PLACED, TENSIONS

# How far each field may move from its starting value, and the least that it may be.
FREEDOM = {
    "origin": (1.2, -np.inf),
    "insertion": (0.8, -np.inf),
    "reach": (1.5, 0.55),
    "width": (1.2, 0.3),
    "drag": (0.8, 0.0),
    "bulge": (0.6, 0.0),
    "centre": (0.7, -np.inf),
    "source": (2.5, -np.inf),
    "radii": (0.9, 0.3),
    "arc": (0.7, -np.inf),
    "squeeze": (1.0, 0.0),
    "protrusion": (0.9, -np.inf),
    "depth": (1.4, 0.7),
}
# The jaw's coordinates that each channel may move.
JAW_FREEDOM = {"jawOpen": [0, 3, 4], "jawForward": [3, 4], "jawLeft": [1, 2, 4]}
# Errors in these channels count double.
PREFERRED = ("mouthSmile", "mouthFrown", "brow", "noseSneer", "mouthStretch", "mouthPucker")
# The weight of a parameter's squared distance from its start, as a share of its freedom.
STRAYING_COST = 0.002
EFFORT_COST = 0.004  # the weight of the muscles' squared movements, which favours small tensions
LINING_WEIGHT = 0.6
LOWER_LIP_WEIGHT = 1.5  # raised, since the lower lip has few vertices
EDGE_WEIGHT = 0.8
SPARE_STRENGTH = 1.3  # channels that share a muscle add up to this before it saturates
STEP = 1e-4  # for the finite differences of a muscle's load


class Fit:
    def __init__(self) -> None:
        self.head = anatomy()
        self.skin = Skin(self.head)
        with np.load(asset_path("sculpted_shapes.npz")) as shapes:
            self.shapes = {name: shapes[name].astype(float) for name in CHANNEL_MUSCLES}
        self.measure = self._measure()
        self.jaw_responses = self.skin.settle(np.transpose(jaw_loads(self.head, self.skin)))
        self.jaw = {name: self._fit_jaw(name) for name in JAW_FREEDOM}
        self.targets = {name: self.measure @ self._left_to_muscles(name) for name in CHANNEL_MUSCLES}
        self.fields = [[key for key in entry if key in FREEDOM] for entry in MUSCLES]
        self.start = self.parameters([])
        sizes = [
            sum(np.size(entry[key]) for key in keys) for entry, keys in zip(MUSCLES, self.fields, strict=True)
        ]
        self.splits = np.cumsum(sizes)[:-1]
        numbers = [
            (entry["name"], key)
            for entry in MUSCLES
            for key in entry
            if key in FREEDOM
            for _ in np.ravel(entry[key])
        ]
        self.freedom = np.array([FREEDOM[key][0] for _, key in numbers])
        self.least = np.array([LEAST.get((name.split()[0], key), FREEDOM[key][1]) for name, key in numbers])

    def parameters(self, entries: list[dict[str, Any]]) -> Floats:
        """The free parameters as one vector. A muscle that is not in `entries` takes those in MUSCLES."""
        given = {entry["name"]: entry for entry in entries}
        return np.hstack(
            [
                given.get(entry["name"], entry)[key]
                for entry, keys in zip(MUSCLES, self.fields, strict=True)
                for key in keys
            ]
        )

    def _measure(self) -> Any:
        """The matrix that weights errors: at each vertex, and along each edge to penalise kinks."""
        weights = np.where(self.head.in_mouth, LINING_WEIGHT, 1.0)
        weights[self.head.mouth_rings[:10, LOWER_LIP]] = LOWER_LIP_WEIGHT
        edges = np.unique(np.sort(self.head.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
        edges = edges[np.isin(edges, self.skin.free).all(axis=1)]
        at_vertices = sparse.diags(weights).tocsr()[:, self.skin.free]
        picks = sparse.identity(len(weights), format="csr")[:, self.skin.free]
        along_edges = EDGE_WEIGHT * (picks[edges[:, 0]] - picks[edges[:, 1]])
        return sparse.kron(
            sparse.vstack([at_vertices[self.skin.free], along_edges]), sparse.identity(3), "csr"
        )

    def _moved_by_jaw(self, coordinates: Floats) -> Floats:
        motion = jaw_motion(coordinates)
        return (jaw_levers(self.head) @ motion)[self.skin.free].ravel() + self.jaw_responses @ motion.ravel()

    def _fit_jaw(self, name: str) -> Floats:
        movable, shape = np.eye(5)[JAW_FREEDOM[name]], self.shapes[name][self.skin.free].ravel()
        fitted = least_squares(
            lambda free: self._moved_by_jaw(free @ movable) - shape, np.zeros(len(movable))
        )
        return fitted.x @ movable

    def _left_to_muscles(self, name: str) -> Floats:
        """The sculpted shape, less what the lids and the jaw do."""
        slid = self.head.vertices.copy()
        LidMotion(self.head).slide(slid, {**dict.fromkeys(CHANNELS, 0.0), name: 1.0})
        shape = (self.shapes[name] - slid + self.head.vertices)[self.skin.free].ravel()
        return shape - self._moved_by_jaw(self.jaw.get(name, np.zeros(5)))

    def entry(self, index: int, values: Floats) -> dict[str, Any]:
        entry, numbers = dict(MUSCLES[index]), iter(values.tolist())
        for key in self.fields[index]:
            entry[key] = (
                [next(numbers) for _ in entry[key]] if isinstance(entry[key], list) else next(numbers)
            )
        return entry

    def loads(self, index: int, values: Floats) -> Floats:
        return np.array(self.skin.muscle_loads(muscle_from(self.entry(index, values))))

    def solve(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """Solve for each channel's tensions, and return the loads, the weighted responses and the tensions.

        The first two have a row for each muscle's left side, then one for its right.
        """
        loads = np.vstack([self.loads(*part) for part in enumerate(np.split(parameters, self.splits))])
        responses = (self.measure @ self.skin.settle(loads.T)).T
        products = responses @ responses.T
        products += EFFORT_COST * np.diag(np.diag(products))
        tensions = np.zeros((len(self.targets), len(loads)))
        for row, (name, target) in zip(tensions, self.targets.items(), strict=True):
            usable = np.eye(len(MUSCLES))[
                [entry["name"].startswith(CHANNEL_MUSCLES[name]) for entry in MUSCLES]
            ]
            sides = np.kron(usable, np.eye(2) if name.endswith("Left") else np.ones((1, 2)))
            root = np.linalg.cholesky(sides @ products @ sides.T)
            row[:] = nnls(root.T, np.linalg.solve(root, sides @ (responses @ target)))[0] @ sides
        return loads, responses, tensions

    def cost(self, parameters: Floats) -> tuple[float, Floats]:
        loads, responses, tensions = self.solve(parameters)
        importance = np.array(
            [(1 + name.startswith(PREFERRED)) / np.sum(shape**2) for name, shape in self.shapes.items()]
        )
        errors = tensions @ responses - np.array(list(self.targets.values()))
        efforts = EFFORT_COST * importance @ tensions**2
        strayed = (parameters - self.start) / self.freedom
        cost = importance @ (errors**2).sum(axis=1) + efforts @ (responses**2).sum(axis=1)
        by_response = 2 * (tensions.T @ (importance[:, None] * errors) + efforts[:, None] * responses)
        by_load = self.skin.settle(self.measure.T @ by_response.T).T
        gradient = []
        for index, values in enumerate(np.split(parameters, self.splits)):
            pair = slice(2 * index, 2 * index + 2)
            for nudge in STEP * np.eye(len(values)):
                gradient.append(
                    np.sum((self.loads(index, values + nudge) - loads[pair]) * by_load[pair]) / STEP
                )
        return cost + STRAYING_COST * strayed @ strayed, gradient + 2 * STRAYING_COST * strayed / self.freedom

    def bounds(self) -> Floats:
        low, high = np.maximum(self.start - self.freedom, self.least), self.start + self.freedom
        for entry, first in zip(MUSCLES, [0, *self.splits], strict=True):
            if entry["name"].startswith("orbicularis oris"):  # its centre stays on the midline
                low[first] = high[first] = 0
            elif entry["kind"] == "linear":  # neither end crosses the midline
                low[[first, first + 3]] = low[[first, first + 3]].clip(min=0.15)
        return np.c_[low, high]

    def model(self, parameters: Floats) -> dict[str, Any]:
        _, responses, tensions = self.solve(parameters)
        for row, (name, target) in zip(tensions, self.targets.items(), strict=True):
            if name not in self.jaw:  # least squares falls short of the shape's size
                row *= np.linalg.norm(target) / np.linalg.norm(row @ responses)
            row *= GAINS.get(name, 1)
        parts = enumerate(np.split(parameters.round(3), self.splits))
        entries = [self.entry(index, values) for index, values in parts] + PLACED
        names = [entry["name"] for entry in entries]
        channels = list({**self.targets, **TENSIONS})
        pairs = np.zeros((len(channels), len(entries), 2))
        pairs[: len(tensions), : len(MUSCLES)] = tensions.reshape(len(tensions), -1, 2)
        for name, added in TENSIONS.items():
            for muscle, tension in added.items():
                pairs[channels.index(name), names.index(muscle), : 1 if name.endswith("Left") else 2] += (
                    tension
                )
        sums = pairs.sum(axis=2).max(axis=0)
        for name, row in zip(channels, pairs, strict=True):
            if "+" in name:  # a combination never comes without its channels
                together = row + sum(pairs[channels.index(part)] for part in name.split("+"))
                sums = np.maximum(sums, together[:, 0])
        strengths = np.maximum(SPARE_STRENGTH * pairs.max(axis=(0, 2)), sums)
        return {
            "muscles": [
                {**entry, "strength": round(strength, 4)}
                for entry, strength in zip(entries, strengths, strict=True)
                if strength
            ],
            "channels": {
                name: {
                    muscle: (pair / strength).round(3).tolist()
                    for muscle, pair, strength in zip(names, row, strengths, strict=True)
                    if np.abs(pair).max() > 0.01 * strength
                }
                for name, row in zip(channels, pairs, strict=True)
            },
            "jaw": {
                name: (GAINS.get(name, 1) * coordinates).round(3).tolist()
                for name, coordinates in self.jaw.items()
            },
        }


def as_text(model: dict[str, Any]) -> str:
    """JSON with a line for each muscle and channel."""
    sections = []
    for name, section in model.items():
        if isinstance(section, list):
            lines, (opening, closing) = [json.dumps(entry) for entry in section], "[]"
        else:
            lines, (opening, closing) = [json.dumps({key: section[key]})[1:-1] for key in section], "{}"
        sections.append(f'  "{name}": {opening}\n    ' + ",\n    ".join(lines) + f"\n  {closing}")
    return "{\n" + ",\n".join(sections) + "\n}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=120)
    parser.add_argument("--resume", action="store_true", help="start from the model as it is")
    arguments = parser.parse_args()
    fit = Fit()
    parameters = fit.parameters(read_model("muscles.json")["muscles"] if arguments.resume else [])
    if arguments.iterations:
        options = {"maxiter": arguments.iterations, "maxcor": 30}
        parameters = minimize(
            fit.cost, parameters, jac=True, method="L-BFGS-B", bounds=fit.bounds(), options=options
        ).x
    write_text(model_path("muscles.json"), as_text(fit.model(parameters)))
    pack_solution(fit.head, read_model("muscles.json")["muscles"], asset_path("head.npz").parent)
    print(f"Wrote {model_path('muscles.json')}. tools/bench/measure_head.py tells how well it fits.")


if __name__ == "__main__":
    main()
