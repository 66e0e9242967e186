"""Questions that come as messages. The other end is assets/js/messages.js.

| from the browser | to the browser |
|---|---|
| ``{id, question, query}`` | ``{id, answer}``, with the answer as JSON text |
| ``{id}``, which gives the question up | nothing |
| ``{}``, to learn if Python is listening | ``{}`` |
"""

import json
import logging
import threading
import warnings
from collections.abc import Callable
from typing import Any

from kicviz.errors import KicvizError, KicvizWarning
from kicviz.stopping import Stopped, checked_by
from kicviz.view.packing import Answer
from kicviz.view.settings import Query

Message = dict[str, Any]


class Answering:
    """Answers each question on a thread of its own, so that the kernel is free meanwhile."""

    def __init__(
        self,
        answer: Callable[[str, Query], Answer],
        send: Callable[[Message], None],
        is_open: Callable[[], bool],
    ) -> None:
        self._answer, self._send, self._is_open = answer, send, is_open
        self._wanted: set[str] = set()
        # The panels show their fits' notes. As warnings they would land under any running cell.
        # A warning names the first caller outside kicviz, which for a job is `threading`.
        warnings.filterwarnings("ignore", category=KicvizWarning, module=r"threading\Z")

    def receive(self, message: Message) -> None:
        if "question" in message:
            self._wanted.add(message["id"])
            threading.Thread(target=self._work, kwargs=message, name="asked", daemon=True).start()
        elif "id" in message:
            self._wanted.discard(message["id"])
        else:
            self._send({})

    def _work(self, id: str, question: str, query: Query) -> None:
        def check() -> None:
            if id not in self._wanted or not self._is_open():
                raise Stopped

        try:
            with checked_by(check):
                text = self._as_text(question, query)
            check()
            self._send({"id": id, "answer": text})
        except Stopped:
            pass
        finally:
            self._wanted.discard(id)

    def _as_text(self, question: str, query: Query) -> str:
        try:
            return json.dumps(self._answer(question, query), allow_nan=False)
        except KicvizError as error:
            return json.dumps({"error": str(error)})
        except Exception as error:
            logging.getLogger("kicviz").exception("A panel failed")
            message = f"kicviz had an internal error ({type(error).__name__})."
            return json.dumps({"error": message, "failed": True})
