"""Expression scores by name, for one frame or for a whole session."""

from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from mien.face import FaceState
from mien.face.action_units import action_units
from mien.face.measures import MEASURES
from mien.face.scores import EXPRESSIONS, score_table
from mien.sessions.session import Session


@overload
def expression_scores(state: FaceState) -> dict[str, float]: ...
@overload
def expression_scores(state: Session) -> dict[str, NDArray[np.float32]]: ...
def expression_scores(state: FaceState | Session) -> dict[str, Any]:
    """Score how much a face resembles each posed emotion. That does not tell what the person feels.

    Args:
        state: One frame, or a whole session.

    Returns:
        Scores from 0 to 1 for anger, disgust, fear, joy, sadness, surprise and neutral. For one frame each is
        a number, which is 0 if there is no face. For a session each is an array of T values, with NaN in the
        frames that cannot be scored.
    """
    if isinstance(state, Session):
        table = state.measures
        return {name: table[:, MEASURES.index(name)].astype(np.float32) for name in EXPRESSIONS}
    scores = score_table(np.array([list(action_units(state).values())]))[0]
    return dict(zip(EXPRESSIONS, np.nan_to_num(scores).tolist(), strict=True))
