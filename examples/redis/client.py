"""A client of Redis with Sentinel for adochaos: JSON lines in, JSON lines out.

It asks the sentinel on its own node for the primary, as an application would.
"""

import json
import socket
import sys

CAS = """
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
return 1
"""

Reply = int | str | None | list["Reply"]


class Refused(Exception):
    """The operation certainly had no effect."""


class Redis:
    """One connection, in Redis's own protocol."""

    def __init__(self, address: str, timeout: float) -> None:
        host, port = address.rsplit(":", 1)
        with socket.create_connection((host, int(port)), timeout) as connection:
            self.stream = connection.makefile("rwb")

    def call(self, *args: str | int) -> Reply:
        words = [f"${len(str(arg))}\r\n{arg}\r\n" for arg in args]
        self.stream.write(f"*{len(args)}\r\n{''.join(words)}".encode())
        self.stream.flush()
        return self.reply()

    def reply(self) -> Reply:
        line = self.stream.readline().decode()
        if not line.endswith("\r\n"):
            raise ConnectionError("the connection was closed")
        kind, rest = line[0], line[1:-2]
        if kind == "-":
            raise Refused(rest)
        if kind == "+":
            return rest
        if kind == ":":
            return int(rest)
        if rest == "-1":
            return None
        if kind == "*":
            return [self.reply() for _ in range(int(rest))]
        return self.stream.read(int(rest) + 2).decode()[:-2]


def find_primary(sentinel: str, servers: dict[str, str], timeout: float) -> Redis:
    try:
        found = Redis(sentinel, timeout).call("SENTINEL", "get-master-addr-by-name", "main")
        assert isinstance(found, list)
        redis = Redis(servers[str(found[0])], timeout)
        # Docker takes the connection even if Redis is down. An answer shows that it is up.
        redis.call("PING")
        return redis
    except OSError as error:
        raise Refused(f"no primary: {error}") from error


def read(redis: Redis, key: int, timeout: float) -> int | None:
    """Believe a primary only while a replica follows it.

    A deposed primary then gives no stale reads, so what the test finds is a lost write.
    """
    value = redis.call("GET", key)
    redis.call("INCR", "fence")
    if redis.call("WAIT", 1, 1 + int(timeout * 250)) == 0:
        raise Refused("no replica follows this primary")
    return None if value is None else int(str(value))


def main() -> None:
    for line in sys.stdin:
        request = json.loads(line)
        answer = {"id": request["id"], "type": "ok"}
        try:
            if request["f"] == "init":
                nodes = request["nodes"]
                sentinel = nodes[request["node"]]["ports"]["sentinel"]
                servers = {node["ip"]: node["ports"]["redis"] for node in nodes.values()}
            else:
                key, timeout = request["key"], request["timeout"] / 2
                redis = find_primary(sentinel, servers, timeout)
                if request["f"] == "read":
                    answer["value"] = read(redis, key, timeout)
                elif request["f"] == "write":
                    redis.call("SET", key, request["value"])
                elif not redis.call("EVAL", CAS, 1, key, request["expect"] or "", request["value"]):
                    raise Refused("mismatch")
        except Refused as refusal:
            answer.update(type="fail", error=str(refusal))
        except OSError as error:
            # The request may have arrived, so nobody knows what became of it.
            answer.update(type="info", error=str(error))
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
