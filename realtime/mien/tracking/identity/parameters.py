"""Tuned numbers for choosing a face, and for detecting cover, blur and strangers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class IdentityParameters:
    keen_frames: int = 12
    """How many frames after the face is lost get two detector passes each. Raising it finds a far face
    sooner, but costs CPU."""
    search_frames: tuple[int, int, int] = (3, 6, 60)
    """After those, the frames between passes over the whole picture, between far tiles, and between searches
    of a room in which nothing has changed. Lowering them finds a face sooner, but costs CPU."""
    return_seconds: float = 0.5
    """Seconds between searches for another face, while a stand-in or a lifeless face is tracked. Lowering it
    switches sooner, but costs CPU."""
    patience_seconds: float = 3.0
    """Seconds before a bystander may stand in for the user. Raising it waits longer for the user, and reports
    no face meanwhile."""
    unmistakable: float = 0.94
    """The correlation of skin maps above which a face is the user's, wherever it is. Lowering it follows a
    user who has changed seats, but also look-alikes."""
    scene_seconds: float = 0.7
    """Seconds between the small copies of the picture that show who was a bystander. Lowering it keeps the
    copy fresher, but costs CPU."""
    same_person: float = 0.84
    """The correlation of skin maps above which two faces are one person. Lowering it tolerates new light, but
    admits strangers."""
    cut_change: float = 0.08
    """The mean change between two frames, in the logarithm of the colours round a head, that counts as a cut.
    Lowering it finds cuts between similar rooms, but mistakes a quick hand for one."""
    across_cut: tuple[float, float] = (0.68, 0.87)
    """The correlation above which faces before and after a cut are one person: in the same surroundings, and
    in different ones. Raising it keeps look-alikes apart, but splits someone whose expression jumps."""
    same_half: tuple[float, float, float] = (0.55, 0.77, 0.92)
    """The correlation in a face's best half below which it is a stranger's: for a doubtful face, a plainly
    visible one, and a plainly visible one of another size. Raising it rejects more passers-by, but also the
    user in a sudden grimace."""
    other_size: float = 0.12
    """The relative change of scale since the last clear view that counts as another size. Lowering it casts
    doubt on a user who leans in."""
    plain_certainty: float = 14.0
    """The network's face logit above which a face is plainly visible. Lowering it rejects passers-by sooner,
    but also a user behind a hand."""
    living_change: float = 0.3
    """The change in any of the network's scores that proves a face alive. Lowering it mistakes noise on a
    poster for life."""
    living_shift: float = 0.012
    """The share of its ROI's side (about 3 mm) by which a face must shift to have moved. Lowering it mistakes
    jitter for movement."""
    lifeless_seconds: tuple[float, float] = (0.9, 6.0)
    """Seconds without a sign of life before a face gives way to a nearer living face, and to a farther one.
    Lowering them leaves a poster sooner, but also a user who sits still and has not yet blinked."""
    room_change: float = 8.0
    """The change in grey levels, in any block of the picture, that starts a new search. Lowering it costs
    CPU."""


IDENTITY = IdentityParameters()


@dataclass(frozen=True)
class CoverParameters:
    """Tuned numbers for detecting cover.

    Brightness and redness (red over green) are natural logarithms of ratios.
    """

    still_clear: tuple[float, float, float] = (0.4, 0.54, 2.0)
    """The seconds, novelty and fall in certainty within which a clear face is not checked again. Raising them
    saves CPU, but finds cover later."""
    outside_share: float = 0.3
    """The share of a region's outline that must lie beyond the picture's edge to hide it. If it is raised,
    Mien guesses from half a mouth."""
    seam: float = 0.22
    """The contrast between the lips, as a share of the eyes' contrast, that shows a mouth. Raising it is less
    fooled by a mask's pleats and prints, but loses pale lips in infrared."""
    least_contrast: float = 0.45
    """The least contrast of the eyes that is used in that ratio. Lowering it suits hazy pictures, but
    mistakes noise for the seam between the lips."""
    lip_redness: float = 0.2
    """The lips' redness beyond the skin's that counts as much as a seam. Lowering it trusts colour more, even
    under coloured light."""
    unseen_redness: float = 0.08
    """The lips' redness that is assumed in a grey picture. Lowering it finds more cover there, but loses thin
    lips."""
    usual_certainty: float = 18.0
    """The network's face logit below which it counts as evidence against a mouth. Raising it finds more
    hands, but casts doubt on hazy pictures."""
    certainty_per_degree: float = 0.2
    """How much that logit falls for each degree of turn. Lowering it finds more cover in a turn, both true
    and false."""
    certainty_span: float = 15.0
    """The fall in that logit that counts as much as a seam. Lowering it trusts the network more."""
    eye_shade: float = 0.25
    """How far the darkness round an eye must exceed the contrast within it to count as a dark lens. Lowering
    it finds paler lenses, but mistakes deep sockets for them."""
    one_eye_margin: float = 1.0
    """The further evidence that is needed to hide only one eye. Lowering it finds an eye patch, but mistakes
    side light for one."""
    glare: float = 0.05
    """How much brighter than the skin the lashes and iris must be to count as under a reflection. Lowering it
    finds fainter reflections, but mistakes pale shut lids for them."""
    white_level: int = 190
    """The grey level above which a bright patch on an eye is a reflection. Lowering it mistakes lit lids for
    one."""
    regained: float = 0.3
    """The evidence at which a hidden region is visible again. Raising it flickers less, but recovers
    later."""
    turn_tolerance: float = 70.0
    """The degrees of turn from a stored look that double the mismatch allowed. Raising it finds more cover in
    a turn, both true and false."""
    certainty_falls: tuple[float, float] = (1.5, 4.0)
    """A small and a large fall in the network's face logit. A hand causes such a fall, and a grimace seldom
    does. Lowering them finds more cover."""
    mismatch: tuple[float, float] = (1.0, 0.48)
    """The mismatch that counts as cover at each of those two falls. Lowering it finds thin cover, but
    mistakes grimaces for it."""
    same_look: float = 0.24
    """The mismatch below which a view repeats a stored look. Lowering it stores and compares more looks."""
    hiding_fall: float = 3.0
    """The fall in the logit above which a mismatched region is hidden, rather than only unusual. Lowering it
    finds more hands, but freezes grimaces."""
    beyond_doubt: float = 2.0
    """The evidence above which a region is followed, whatever lies beside it. Lowering it keeps reading a
    mouth with a microphone at the chin, but also one that a hand half covers."""
    surely_clear: float = 0.75
    """The share of the `mismatch` limit below which a cover ends. Lowering it flickers less, but recovers
    later."""
    flat_energy: float = 0.6
    """The local energy of a skin map below which differences count less. Raising it ignores noise on smooth
    skin."""
    blurred: tuple[float, float] = (0.45, 0.65)
    """The share of the usual sharpness below which a face is hidden, and that below which it is not learnt
    from. Raising them keeps out blurred templates, but also some good ones."""
    new_look_seconds: float = 8.0
    """Seconds after which a change is accepted as glasses or a lamp, rather than a hand. Lowering it recovers
    sooner, but learns a resting hand as part of the face."""


COVER = CoverParameters()
