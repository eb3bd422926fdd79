"""One request to VTube Studio, and its answer."""

import asyncio
import json
from typing import Any

from websockets.asyncio.client import ClientConnection

# How long to wait for an answer before giving up the connection. Loading a model holds up answers for a few
# seconds.
ANSWER_SECONDS = 5.0
# VTube Studio's error numbers.
API_OFF, UNAUTHENTICATED, DENIED, ALREADY_ASKING = 1, 8, 50, 51


class ApiError(Exception):
    """VTube Studio turned down one request."""

    def __init__(self, number: object, message: object) -> None:
        super().__init__(f"{' '.join(str(message).split())[:200]} (error {number})")
        self.number = number

    @property
    def ends_session(self) -> bool:
        return self.number in (API_OFF, UNAUTHENTICATED, DENIED)


class Api:
    """Sends requests one at a time, so that a slow VTube Studio gets the newest frame and never a backlog."""

    def __init__(self, connection: ClientConnection) -> None:
        self._connection = connection
        self._count = 0

    async def ask(self, kind: str, *, patient: bool = False, **data: Any) -> dict[str, Any]:
        """Send a `{kind}Request`, and return the `data` of its answer.

        A `patient` request has no time limit, since it waits for the user.
        """
        self._count += 1
        request = {
            "apiName": "VTubeStudioPublicAPI",
            "apiVersion": "1.0",
            "requestID": f"mien{self._count}",
            "messageType": f"{kind}Request",
            "data": data,
        }
        async with asyncio.timeout(None if patient else ANSWER_SECONDS):
            await self._connection.send(json.dumps(request))
            while True:
                answer = json.loads(await self._connection.recv())
                if answer["messageType"] == "APIError":
                    raise ApiError(answer["data"]["errorID"], answer["data"].get("message", ""))
                if answer["messageType"] == f"{kind}Response":
                    return dict(answer.get("data") or {})
