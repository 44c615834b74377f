"""The server's link from a kernel to the browser, made fit for animation."""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection


class PromptConnection(ZMQChannelsWebsocketConnection):
    """Nagle's algorithm holds messages for up to 40 ms, and of two pictures that then arrive
    together the browser paints only one. This turns it off."""

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()
