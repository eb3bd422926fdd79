"""Tuned numbers of hearing the mouth. Levels are decibels of power."""

from dataclasses import dataclass


@dataclass(frozen=True)
class VoiceParameters:
    lead: float = 0.08
    """Seconds of sound past a picture that are heeded, if they have arrived.

    The lips move before they sound.
    """
    least_level: float = 25.0
    """A voice is taken to peak at least so far over the noise.

    Less lets a breath pass for a word at first.
    """
    noise_seconds: float = 2.5
    """The quietest moment of so long is the room's noise. Less follows a fan sooner, and silences a held
    note.
    """
    audible: tuple[float, float] = (5.0, 11.0)
    """Levels over the noise between which sound starts to count. Less hears a murmur, and the noise's
    flutter.
    """
    periodic: tuple[float, float] = (0.43, 0.57)
    """Autocorrelations between which a sound becomes a voice. Less hears a hoarse voice, and rumbling too."""
    talking: tuple[float, float] = (4.0, 0.15)
    """For so many seconds after a clear vowel, so much less autocorrelation will do. More of either hears
    creaky syllables, and a noise that starts in the midst of talk."""
    hold_seconds: tuple[float, float] = (0.3, 0.5)
    """After a vowel, the mouth may move until the first, and is shut by the second. More bridges consonants,
    and lets a click that follows a word move the mouth."""
    level_fall: float = 0.5
    """The decibels a second by which the voice's usual level falls. More follows a speaker who leans back,
    and makes a soft word gape."""
    range: float = 55.0
    """How far under that level the spectrum is heeded. More tells soft consonants apart, and noise too."""
    untaught_jaw: float = 0.4
    """The jaw's opening for a loud `ah` before anything is learned."""
    moving_lips: float = 0.05
    """The range of the lips' opening within 0.4 s that shows who speaks. Less learns from a mumble, and from
    music beside a twitch."""
    capacity: int = 1500
    """Examples that are kept: about a minute of talk. More covers rarer sounds, and costs a longer search."""
    neighbours: int = 48
    """Examples that are interpolated. More is smoother, and costs a larger solve."""
    loudness_share: float = 0.4
    """What a change of loudness counts for, beside one of the spectrum's shape.

    More tells vowels apart less.
    """
    width: float = 1.6
    """Of the radial basis, as a distance between spectra. More generalises further, and blurs the vowels."""
    nugget: float = 0.08
    """An example's noise variance, as a share of the lips'. More averages, and trusts a few examples less."""
    variance: float = 1.0
    """Of a mouth that is heard, over that of one that is seen. More is steadier, and lags."""


VOICE = VoiceParameters()
