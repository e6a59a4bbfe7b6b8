"""A browser without a screen: cookies and forms over real HTTP, for servers in other processes."""

import json
import re
from html import unescape
from http.cookiejar import CookieJar
from urllib.error import HTTPError, URLError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener


class Visitor:
    def __init__(self, address):
        self.address = address
        self.cookies = CookieJar()
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self.cookies))

    def open(self, path, data=None, headers=None, method=None):
        """The response after any redirects, whatever its status, with its bytes in `body`."""
        request = Request(self.address + path, data, dict(headers or {}), method=method)
        try:
            response = self.opener.open(request, timeout=120)
        except HTTPError as error:
            response = error
        with response:
            response.body = response.read()
        return response

    def text(self, path):
        response = self.open(path)
        assert response.status == 200, f"{path} answered {response.status}"
        return response.body.decode()

    def post(self, path, fields):
        return self.open(path, urlencode(fields, doseq=True).encode(), self._token())

    def post_json(self, path, body):
        headers = self._token() | {"Content-Type": "application/json"}
        return self.open(path, json.dumps(body).encode(), headers)

    def _token(self):
        return {"X-CSRFToken": next(one.value for one in self.cookies if one.name == "csrftoken")}

    def log_in(self, username, password):
        self.text("/accounts/login/")
        answer = self.post("/accounts/login/", {"username": username, "password": password})
        assert "/accounts/login/" not in answer.url, f"{username} could not log in"
        return self

    def health(self):
        try:
            return json.loads(self.open("/healthz").body)
        except (URLError, ConnectionError):
            return {}

    def static_files(self, path):
        return [unescape(name) for name in re.findall(r'"(/static/[^"]+)"', self.text(path))]
