#!/usr/bin/env python3
"""A node for Maelstrom's workload lin-kv. It knows nothing of adochaos.

Each key is a CASPaxos register. The node that a client asks wins a ballot from a
majority, works out the answer from the latest state that they hold, and has a
majority accept the new state. Promises and votes are kept in a file, so the node
survives a kill.

    adochaos run maelstrom --set bin=examples/maelstrom/node.py
"""

import json
import os
import sys
from dataclasses import dataclass, field

TEMPORARILY_UNAVAILABLE, CRASH, KEY_DOES_NOT_EXIST, PRECONDITION_FAILED = 11, 13, 20, 22
NO_BALLOT = [0, ""]


def error(code: int) -> dict:
    return {"type": "error", "code": code}


def execute(request: dict, value: int | None) -> tuple[dict, int | None]:
    """Returns the answer to a request, and the register's next value."""
    if request["type"] == "write":
        return {"type": "write_ok"}, request["value"]
    if value is None:
        return error(KEY_DOES_NOT_EXIST), value
    if request["type"] == "read":
        return {"type": "read_ok", "value": value}, value
    if request["from"] != value:
        return error(PRECONDITION_FAILED), value
    return {"type": "cas_ok"}, request["to"]


@dataclass
class Attempt:
    """One ballot, on behalf of one request. Its answer is known after the first phase."""

    client: str
    request: dict
    answer: dict | None = None
    replies: dict[str, dict] = field(default_factory=dict)


class Node:
    def __init__(self, name: str, members: list[str]) -> None:
        self.name, self.members = name, members
        self.attempts: dict[int, Attempt] = {}
        self.path = f"{name}.json"
        self.state = {"ballot": 0, "registers": {}}
        if os.path.exists(self.path):
            with open(self.path) as file:
                self.state = json.load(file)

    def save(self) -> None:
        # A kill loses nothing that was written, so there is no fsync.
        with open(self.path + ".new", "w") as file:
            json.dump(self.state, file)
        os.replace(self.path + ".new", self.path)

    def send(self, to: str, body: dict) -> None:
        print(json.dumps({"src": self.name, "dest": to, "body": body}), flush=True)

    def broadcast(self, body: dict) -> None:
        for member in self.members:
            self.send(member, body)

    def finish(self, number: int, answer: dict) -> None:
        attempt = self.attempts.pop(number)
        self.send(attempt.client, answer | {"in_reply_to": attempt.request["msg_id"]})

    def on_request(self, client: str, request: dict) -> None:
        self.state["ballot"] += 1
        self.save()
        number = self.state["ballot"]
        self.attempts[number] = Attempt(client, request)
        self.broadcast({"type": "prepare", "key": str(request["key"]), "ballot": [number, self.name]})

    def on_ballot(self, proposer: str, body: dict) -> None:
        """The acceptor's part, for both phases."""
        register = self.state["registers"].setdefault(body["key"], {"promised": NO_BALLOT, "voted": NO_BALLOT, "value": None})
        granted = body["ballot"] >= register["promised"]
        if granted:
            register["promised"] = body["ballot"]
            if body["type"] == "accept":
                register["voted"], register["value"] = body["ballot"], body["value"]
            self.state["ballot"] = max(self.state["ballot"], body["ballot"][0])
            self.save()
        self.send(proposer, body | register | {"type": "reply", "phase": body["type"], "granted": granted})

    def on_reply(self, acceptor: str, body: dict) -> None:
        number = body["ballot"][0]
        attempt = self.attempts.get(number)
        if attempt is None or body["phase"] != ("accept" if attempt.answer else "prepare"):
            return
        if not body["granted"]:
            self.state["ballot"] = max(self.state["ballot"], body["promised"][0])
            # Once an accept is out, another ballot may still adopt its value.
            self.finish(number, error(CRASH if attempt.answer else TEMPORARILY_UNAVAILABLE))
            return
        attempt.replies[acceptor] = body
        if 2 * len(attempt.replies) <= len(self.members):
            return
        if attempt.answer:
            self.finish(number, attempt.answer)
            return
        latest = max(attempt.replies.values(), key=lambda reply: reply["voted"])
        attempt.answer, value = execute(attempt.request, latest["value"])
        attempt.replies = {}
        self.broadcast({"type": "accept", "key": body["key"], "ballot": body["ballot"], "value": value})


def main() -> None:
    init = json.loads(sys.stdin.readline())
    node = Node(init["body"]["node_id"], init["body"]["node_ids"])
    node.send(init["src"], {"type": "init_ok", "in_reply_to": init["body"]["msg_id"]})
    handlers = {"prepare": node.on_ballot, "accept": node.on_ballot, "reply": node.on_reply}
    for line in sys.stdin:
        message = json.loads(line)
        handlers.get(message["body"]["type"], node.on_request)(message["src"], message["body"])


if __name__ == "__main__":
    main()
