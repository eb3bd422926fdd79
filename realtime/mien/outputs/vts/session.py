"""One connection to VTube Studio: permission, its parameters, and then frames."""

import math
import time
from collections.abc import Mapping

from mien.errors import MienError
from mien.outputs.status import Reporter
from mien.outputs.vts.api import DENIED, Api, ApiError
from mien.outputs.vts.parameters import Ranges
from mien.outputs.vts.tokens import keep_token, read_tokens, token_path

_PLUGIN = {"pluginName": "Mien", "pluginDeveloper": "The Mien project"}
_RETRY_SECONDS = 2.0  # between offers of the parameters that were refused


class DeniedError(Exception):
    """The user said no, and must not be asked over and over."""


class Permission:
    def __init__(self, host: str, reporter: Reporter) -> None:
        self._host, self._reporter = host, reporter
        self._path = token_path()
        self._token = ""

    async def obtain(self, api: Api) -> None:
        """Authenticate with the saved token. If there is none or it was revoked, ask the user by pop-up."""
        self._token = self._token or read_tokens(self._path).get(self._host, "")
        if self._token and await self._accepted(api):
            return
        self._reporter.report("waiting", "Click Allow in VTube Studio's pop-up.")
        try:
            answer = await api.ask("AuthenticationToken", patient=True, **_PLUGIN)
        except ApiError as error:
            if error.number == DENIED:
                raise DeniedError from None
            raise
        self._token = str(answer["authenticationToken"])
        try:
            keep_token(self._path, self._host, self._token)
        except MienError as error:
            self._reporter.warn_once(f"VTube Studio will ask again next time. {error}")
        if not await self._accepted(api):
            raise DeniedError

    async def _accepted(self, api: Api) -> bool:
        try:
            answer = await api.ask(
                "Authentication", patient=False, authenticationToken=self._token, **_PLUGIN
            )
        except ApiError as error:
            if error.number == DENIED:
                return False
            raise
        return bool(answer["authenticated"])


async def read_ranges(api: Api) -> Ranges:
    """The ranges of VTube Studio's built-in parameters."""
    listed = (await api.ask("InputParameterList"))["defaultParameters"]
    ranges = {entry["name"]: (float(entry["min"]), float(entry["max"])) for entry in listed}
    return {name: (low, high) for name, (low, high) in ranges.items() if math.isfinite(high - low)}


async def create_parameters(api: Api, wanted: Ranges, reporter: Reporter) -> Ranges:
    """Create custom parameters, and return the ranges of those that were accepted.

    VTube Studio refuses one if it has no room for it, or if another plug-in owns it.
    """
    ranges, refusal = {}, None
    for name, (low, high) in wanted.items():
        about = "Tracked by Mien."
        try:
            await api.ask(
                "ParameterCreation", parameterName=name, explanation=about, min=low, max=high, defaultValue=0
            )
            ranges[name] = low, high
        except ApiError as error:
            if error.ends_session:
                raise
            refusal = error
    if refusal:
        reporter.warn_once(
            f"VTube Studio took {len(ranges)} of the {len(wanted)} custom parameters: {refusal}"
        )
    return ranges


class Injector:
    """Sends parameter values, and leaves out those that VTube Studio refuses.

    One parameter that another plug-in holds would make the whole request fail.
    """

    def __init__(self, api: Api, reporter: Reporter) -> None:
        self._api, self._reporter = api, reporter
        self._refused: dict[str, ApiError] = {}
        self._next_offer = 0.0

    async def inject(self, values: Mapping[str, float], found: bool) -> None:
        if self._refused and time.monotonic() > self._next_offer:
            self._next_offer = time.monotonic() + _RETRY_SECONDS
            if not await self._refusal(values, found):
                self._refused = {}
        allowed = {name: value for name, value in values.items() if name not in self._refused}
        if allowed and await self._refusal(allowed, found):
            for name, value in allowed.items():
                if error := await self._refusal({name: value}, found):
                    self._refused[name] = error
            self._next_offer = time.monotonic() + _RETRY_SECONDS
        self._report(len(values))

    def _report(self, offered: int) -> None:
        cause = next(iter(self._refused.values()), "it lists none of the usual parameters.")
        if len(self._refused) == offered:
            self._reporter.report("failed", f"VTube Studio refuses the tracking: {cause}")
        elif self._refused:
            reason = f"VTube Studio takes all but {', '.join(self._refused)}: {cause}"
            self._reporter.report("sending", reason)
            self._reporter.warn_once(reason)
        else:
            self._reporter.report("sending", "VTube Studio is receiving.")

    async def _refusal(self, values: Mapping[str, float], found: bool) -> ApiError | None:
        listed = [{"id": name, "value": value} for name, value in values.items()]
        try:
            await self._api.ask("InjectParameterData", faceFound=found, mode="set", parameterValues=listed)
        except ApiError as error:
            if error.ends_session:
                raise
            return error
        return None
