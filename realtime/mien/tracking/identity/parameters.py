"""Tuned numbers of choosing a face, and of telling cover, blur and strangers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class IdentityParameters:
    keen_frames: int = 12
    """Frames after a loss with two detector passes each. More finds a far face sooner, at more CPU."""
    search_frames: tuple[int, int, int] = (3, 6, 60)
    """After those, the frames between passes over the whole picture, between far tiles, and between looks at
    a room in which nothing has changed. Fewer find a face sooner, at more CPU."""
    return_seconds: float = 0.5
    """Between looks past a stand-in or a lifeless face. Less is prompter, at more CPU."""
    patience_seconds: float = 3.0
    """Before a bystander may stand in. More waits longer for the user, with no face meanwhile."""
    unmistakable: float = 0.94
    """Correlation of skin maps that outranks place. Less follows a user who changed seats, and look-
    alikes."""
    scene_seconds: float = 0.7
    """Between the small copies of the picture that show who was a bystander. Less is fresher, at more
    CPU."""
    same_person: float = 0.84
    """Correlation of skin maps that counts as one person. Less survives new light, and admits strangers."""
    cut_change: float = 0.08
    """Mean change in the logarithm of the colours round a head, between two frames, that is a cut. Less sees
    cuts between like rooms, and takes a quick hand for one."""
    across_cut: tuple[float, float] = (0.68, 0.87)
    """The correlation that counts as one person across a cut: in the same surroundings, and in others. More
    keeps look-alikes apart, and splits someone whose expression jumps."""
    same_half: tuple[float, float, float] = (0.55, 0.77, 0.92)
    """Correlation in a face's best half under which it is a stranger's: for a doubtful face, a plain one,
    and a plain one of another size. More refuses more passers-by, and the user in a sudden grimace."""
    other_size: float = 0.12
    """Change of scale since the last clear view that is another size. Less doubts a user who leans in."""
    plain_certainty: float = 14.0
    """The network's face logit from which a face is plain. Less refuses passers-by sooner, and hands."""
    living_change: float = 0.3
    """Change in any of the network's scores that proves life. Less takes noise on a poster for it."""
    living_shift: float = 0.012
    """Share of its ROI by which a face must shift to have moved: 3 mm. Less takes jitter for movement."""
    lifeless_seconds: tuple[float, float] = (0.9, 6.0)
    """Without life, before a face gives way to a nearer living one, and to a farther. Less leaves a poster
    sooner, and a user who sits still and has not yet blinked."""
    room_change: float = 8.0
    """Grey levels in any block of the picture that call for a new search. Less costs CPU."""


IDENTITY = IdentityParameters()


@dataclass(frozen=True)
class CoverParameters:
    """Brightness and redness (red over green) are natural logarithms of ratios."""

    still_clear: tuple[float, float, float] = (0.4, 0.54, 2.0)
    """The seconds, novelty and fall in certainty within which a clear face is not checked again. More saves
    CPU, and sees cover later."""
    outside_share: float = 0.3
    """Share of a region's outline beyond the picture's edge that hides it. More guesses at half a mouth."""
    seam: float = 0.22
    """Contrast between the lips, over the eyes', that shows a mouth. More sees through pleats and prints,
    and loses pale lips in infrared."""
    least_contrast: float = 0.45
    """The floor of the eyes' contrast in that ratio. Less suits haze, and takes noise for a seam."""
    lip_redness: float = 0.2
    """Redness over the skin's that counts as much as a seam. Less trusts colour, and coloured light, more."""
    unseen_redness: float = 0.08
    """What is granted in a grey picture. Less sees more cover there, and loses thin lips."""
    usual_certainty: float = 18.0
    """The network's face logit under which it counts against a mouth. More sees hands, and doubts haze."""
    certainty_per_degree: float = 0.2
    """What a turn takes from that logit. Less sees cover in a turn, and false cover too."""
    certainty_span: float = 15.0
    """Logits that count as much as a seam. Less trusts the network more."""
    eye_shade: float = 0.25
    """By how much the darkness round an eye must pass the contrast down it to be a dark lens. Less sees
    paler lenses, and takes deep sockets for them."""
    one_eye_margin: float = 1.0
    """Further evidence needed to hide one eye alone. Less sees a patch, and takes side light for one."""
    glare: float = 0.05
    """By how much lashes and iris must be brighter than the skin to lie under a reflection. Less sees fainter
    ones, and takes pale shut lids for them."""
    white_level: int = 190
    """The grey level above which a bright patch on an eye is a reflection. Less takes lit lids for one."""
    regained: float = 0.3
    """The evidence at which a hidden region is back. More flickers less, and recovers later."""
    turn_tolerance: float = 70.0
    """Degrees of turn that double the mismatch allowed. More sees cover in a turn, and false cover too."""
    certainty_falls: tuple[float, float] = (1.5, 4.0)
    """Falls in the network's face logit, which a hand causes and a grimace seldom does. Less sees more
    cover."""
    mismatch: tuple[float, float] = (1.0, 0.48)
    """The mismatch that counts as cover at each of those falls. Less sees thin cover, and grimaces too."""
    same_look: float = 0.24
    """The mismatch under which a view repeats a stored look. Less stores more, and compares more."""
    hiding_fall: float = 3.0
    """The fall above which such a region is hidden, not only unusual. Less sees more hands, and freezes
    grimaces."""
    beyond_doubt: float = 2.0
    """The evidence above which a region is followed whatever lies beside it. Less reads on past a
    microphone at the chin, and past a hand on half the mouth."""
    surely_clear: float = 0.75
    """Share of that mismatch under which a cover ends. Less flickers less, and recovers later."""
    flat_energy: float = 0.6
    """Local energy of a skin map below which differences count less. More ignores noise on smooth skin."""
    blurred: tuple[float, float] = (0.45, 0.65)
    """Shares of the usual sharpness under which a face is hidden, and is not learnt from. More keeps soft
    templates out, and some good ones."""
    new_look_seconds: float = 8.0
    """After which a change is glasses or a lamp, not a hand. Less recovers sooner, and learns a resting
    hand."""


COVER = CoverParameters()
