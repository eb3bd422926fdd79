"""VTube Studio's plug-in API: JSON requests and answers over a WebSocket."""

PORT = 8001
