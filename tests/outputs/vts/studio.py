"""A stand-in for VTube Studio on a loopback port of its own, written from its API's documentation."""

import json
import re
import threading
import time
from contextlib import suppress

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

RANGES = {
    **dict.fromkeys(("FaceAngleX", "FaceAngleY"), (-30, 30)),
    "FaceAngleZ": (-90, 90),
    **dict.fromkeys(("FacePositionX", "FacePositionY", "FacePositionZ"), (-10, 10)),
    **dict.fromkeys(("EyeLeftX", "EyeLeftY", "EyeRightX", "EyeRightY", "MouthX"), (-1, 1)),
    **dict.fromkeys(("VoiceVolumePlusMouthOpen", "VoiceFrequencyPlusMouthSmile"), (0, 1)),
    **dict.fromkeys(("EyeOpenLeft", "EyeOpenRight", "Brows", "BrowLeftY", "BrowRightY"), (0, 1)),
    **dict.fromkeys(
        ("MouthOpen", "MouthSmile", "CheekPuff", "TongueOut", "FaceAngry", "VoiceVolume"), (0, 1)
    ),
}
HOTKEYS = (("Wave", "TriggerAnimation", "w.motion3.json"), ("Hat", "ToggleItemScene", ""))
HOTKEYS += (("Blush", "ToggleExpression", "exp_02.exp3.json"),)


def until(condition):
    """Its first true value. The limit only ends a failing test."""
    deadline = time.monotonic() + 20
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return value


class RefusalError(Exception):
    pass


class Studio:
    def __init__(self, ranges=RANGES):
        self.ranges, self.custom, self.room = dict(ranges), {}, 100
        self.tokens, self.pop_ups, self.allow, self.api_on = set(), 0, True, True
        self.held = set()  # by another plug-in
        self.frames, self.pressed, self.faults = [], [], []
        self.expressions = {"Joy": False, "exp_02": False}
        self.awake, self.clicked = threading.Event(), threading.Event()
        self.awake.set()
        self.clicked.set()
        self.unanswered, self.babble = 0, None
        self.connections, self.port = [], 0
        self.start()

    def start(self):
        self._server = serve(self._talk, "127.0.0.1", self.port, close_timeout=0.1)
        self.port = self._server.socket.getsockname()[1]
        self.url = f"vts://127.0.0.1:{self.port}"
        self._thread = threading.Thread(target=self._server.serve_forever)
        self._thread.start()

    def close(self):
        self.awake.set()
        self.clicked.set()
        self._server.shutdown()
        self._thread.join()
        for connection in self.connections:
            connection.close()

    def _talk(self, connection):
        self.connections.append(connection)
        session = {}
        with suppress(ConnectionClosed):
            for text in connection:
                self.unanswered += 1
                self.awake.wait()
                self.unanswered -= 1
                try:
                    connection.send(self.babble or self._answer(text, session))
                except (AssertionError, KeyError) as fault:
                    self.faults.append((fault, text))

    def _answer(self, text, session):
        assert isinstance(text, str)
        request = json.loads(text)
        assert (request["apiName"], request["apiVersion"]) == ("VTubeStudioPublicAPI", "1.0")
        assert 0 < len(request["requestID"]) < 64
        kind = request["messageType"].removesuffix("Request")
        try:
            if not self.api_on:
                raise RefusalError(1, "API access is off.")
            if kind.startswith("Authentication"):
                assert all(3 <= len(request["data"][key]) <= 32 for key in ("pluginName", "pluginDeveloper"))
                session["token"] = request["data"].get("authenticationToken")
            elif session.get("token") not in self.tokens:
                raise RefusalError(8, "Not authenticated.")
            method = getattr(self, re.sub("[A-Z]", lambda letter: f"_{letter[0].lower()}", kind))
            answer = {"messageType": f"{kind}Response", "data": method(request["data"]) or {}}
        except RefusalError as refusal:
            number, message = refusal.args
            answer = {"messageType": "APIError", "data": {"errorID": number, "message": message}}
        return json.dumps({**request, **answer})

    def _authentication_token(self, data):
        self.pop_ups += 1
        self.clicked.wait()
        if not self.allow:
            raise RefusalError(50, "User has denied API access for your plugin.")
        self.tokens.add(token := f"secret-{self.pop_ups}")
        return {"authenticationToken": token}

    def _authentication(self, data):
        return {"authenticated": data["authenticationToken"] in self.tokens}

    def _input_parameter_list(self, data):
        return {
            key: [{"name": name, "min": low, "max": high, "defaultValue": 0} for name, (low, high) in listed]
            for key, listed in (
                ("defaultParameters", self.ranges.items()),
                ("customParameters", self.custom.items()),
            )
        }

    def _parameter_creation(self, data):
        name = data["parameterName"]
        assert re.fullmatch("[A-Za-z0-9]{4,32}", name) and name not in self.ranges
        assert len(data["explanation"]) < 256
        if name not in self.custom and len(self.custom) >= self.room:
            raise RefusalError(356, "Too many custom parameters.")
        self.custom[name] = data["min"], data["max"]

    def _inject_parameter_data(self, data):
        values = {entry["id"]: entry["value"] for entry in data["parameterValues"]}
        assert values and data["mode"] == "set" and isinstance(data["faceFound"], bool)
        for name, value in values.items():
            low, high = {**self.ranges, **self.custom}[name]
            assert low <= value <= high
        if self.held & values.keys():
            raise RefusalError(454, "Controlled by another plugin.")
        self.frames.append({**values, "found": data["faceFound"]})

    def _expression_state(self, data):
        return {"expressions": [{"name": name, "file": f"{name}.exp3.json"} for name in self.expressions]}

    def _expression_activation(self, data):
        name = data["expressionFile"].removesuffix(".exp3.json")
        assert name in self.expressions
        self.expressions[name] = data["active"]

    def _hotkeys_in_current_model(self, data):
        listed = [
            {"name": name, "type": kind, "file": file, "hotkeyID": f"id-{name}"}
            for name, kind, file in HOTKEYS
        ]
        return {"availableHotkeys": listed}

    def _hotkey_trigger(self, data):
        self.pressed.append(data["hotkeyID"].removeprefix("id-"))
