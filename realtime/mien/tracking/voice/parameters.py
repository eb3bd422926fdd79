"""Tuned numbers for moving the mouth from the voice. Levels are decibels of power."""

from dataclasses import dataclass


@dataclass(frozen=True)
class VoiceParameters:
    lead: float = 0.08
    """The seconds of sound after a picture that are used for it, if they have arrived. The lips move before
    their sound is heard."""
    least_level: float = 25.0
    """The least level above the noise at which a voice is assumed to peak. Lowering it lets a breath pass for
    a word at first."""
    noise_seconds: float = 2.5
    """The quietest moment in this many seconds is taken as the room's noise. Lowering it adapts to a fan
    sooner, but silences a held note."""
    audible: tuple[float, float] = (5.0, 11.0)
    """The levels above the noise between which sound starts to count. Lowering them picks up a murmur, but
    also the flutter of the noise."""
    periodic: tuple[float, float] = (0.43, 0.57)
    """The autocorrelations between which a sound starts to count as a voice. Lowering them picks up a hoarse
    voice, but also rumbling."""
    talking: tuple[float, float] = (4.0, 0.15)
    """The seconds after a clear vowel during which less autocorrelation is needed, and how much less. Raising
    either picks up creaky syllables, but also a noise that starts during talk."""
    hold_seconds: tuple[float, float] = (0.3, 0.5)
    """The seconds after a vowel at which the mouth starts to shut, and by which it is shut. Raising them
    bridges consonants, but lets a click after a word move the mouth."""
    level_fall: float = 0.5
    """The decibels a second by which the voice's usual level falls. Raising it follows a speaker who leans
    back, but makes the mouth gape at a soft word."""
    range: float = 55.0
    """How many decibels below that level the spectrum still counts. Raising it tells soft consonants apart,
    but lets in noise."""
    untaught_jaw: float = 0.4
    """The jaw's opening for a loud `ah` before anything is learned."""
    moving_lips: float = 0.05
    """The range of the lips' opening within 0.4 s that shows that this person is the speaker. Lowering it
    learns from a mumble, but also from a twitch during music."""
    capacity: int = 1500
    """The most examples that are kept, which is about a minute of talk. Raising it covers rarer sounds, but
    lengthens the search."""
    neighbours: int = 48
    """How many examples are interpolated. Raising it is smoother, but needs a larger solve."""
    loudness_share: float = 0.4
    """The weight of a change in loudness, relative to a change in the spectrum's shape. Raising it tells
    vowels apart less well."""
    width: float = 1.6
    """The width of the radial basis, as a distance between spectra. Raising it generalises further, but blurs
    the vowels."""
    nugget: float = 0.08
    """An example's noise variance, as a share of the lips' variance. Raising it averages more, and trusts a
    few examples less."""
    variance: float = 1.0
    """The variance of a mouth that is heard, relative to one that is seen. Raising it is steadier, but adds
    lag."""


VOICE = VoiceParameters()
