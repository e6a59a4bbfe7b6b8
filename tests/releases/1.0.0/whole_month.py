"""One whole cycle through the API, from a sales file to the approved plan on standard output.

    CONSENSA_TOKEN=... python docs/whole_month.py http://127.0.0.1:8000 sales.csv

The token's owner needs the planner, expert and approver roles. Only the standard library is used.
"""

import json
import os
import sys
import time
import uuid
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen


class Api:
    def __init__(self, address: str, token: str) -> None:
        self.root, self.token = f"{address.rstrip('/')}/api/v1/", token

    def send(self, path: str, body: bytes | None = None, content_type: str = "") -> bytes:
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": content_type}
        try:
            with urlopen(Request(self.root + path, body, headers)) as response:
                return response.read()
        except HTTPError as refusal:
            sys.exit(f"{path}: {refusal.code} {refusal.read().decode()}")

    def get(self, path: str) -> Any:
        return json.loads(self.send(path))

    def post(self, path: str, **fields: Any) -> Any:
        return json.loads(self.send(path, json.dumps(fields).encode(), "application/json"))

    def upload(self, path: str, file: Path, **fields: str) -> Any:
        boundary = uuid.uuid4().hex
        parts = {f'name="{name}"': value.encode() for name, value in fields.items()}
        parts[f'name="file"; filename="{file.name}"'] = file.read_bytes()
        body = b"".join(
            f"--{boundary}\r\nContent-Disposition: form-data; {label}\r\n\r\n".encode()
            + content
            + b"\r\n"
            for label, content in parts.items()
        )
        body += f"--{boundary}--\r\n".encode()
        return json.loads(self.send(path, body, f"multipart/form-data; boundary={boundary}"))

    def wait(self, path: str, while_true: str) -> Any:
        while (found := self.get(path))[while_true]:
            time.sleep(0.5)
        return found


def plan_a_month(api: Api, sales: Path) -> bytes:
    upload = api.upload("imports/", sales, new_portfolio_name=sales.stem, apply="true")
    upload = api.wait(f"imports/{upload['id']}/", "busy")
    if upload["state"] != "applied":
        sys.exit(f"The import stopped: {upload['problem']}")

    run = api.post("runs/", portfolio=upload["portfolio"])
    run = api.wait(f"runs/{run['id']}/", "is_active")
    if run["error"]:
        sys.exit(f"The run failed: {run['error']}")

    cycle = api.post("cycles/", portfolio=upload["portfolio"], experts=[api.get("me/")["id"]])["id"]
    month = {"first_period": run["first_period"], "last_period": run["first_period"]}
    factor = api.post(
        "factors/", cycle=cycle, name="Leaflet", kind="promotion", scopes=[{}], **month
    )

    round_id = api.post("rounds/", cycle=cycle)["id"]
    answer = {"kind": "factor", "factor_scope": factor["scopes"][0]["id"], "low": 5, "high": 15}
    api.post("estimates/", round=round_id, answers=[answer | {"justification": "Front page."}])
    api.post(f"rounds/{round_id}/close/")
    api.post(f"cycles/{cycle}/go-to-meeting/")

    version = api.get(f"cycles/{cycle}/meeting/")["version"]
    reason = "One chain has not signed."
    api.post(
        "decisions/", cycle=cycle, version=version, kind="percent", value=-2, reason=reason, **month
    )

    # The fingerprint ties the approval to exactly the numbers that were read.
    fingerprint = api.get(f"cycles/{cycle}/meeting/")["fingerprint"]
    plan = api.post(f"cycles/{cycle}/approve/", fingerprint=fingerprint)["plan"]
    return api.send(f"plans/{plan}/export.csv")


if __name__ == "__main__":
    if len(sys.argv) != 3 or "CONSENSA_TOKEN" not in os.environ:
        sys.exit(__doc__)
    client = Api(sys.argv[1], os.environ["CONSENSA_TOKEN"])
    sys.stdout.buffer.write(plan_a_month(client, Path(sys.argv[2])))
