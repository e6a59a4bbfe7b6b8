"""Finds what in a newer OpenAPI schema would break a program written against an older one."""


def breaks(old, new):
    comparison = _Comparison(old, new)
    for path, operations in old["paths"].items():
        for method, then in operations.items():
            place = f"{method.upper()} {path}"
            if now := new["paths"].get(path, {}).get(method):
                yield from comparison.operation(then, now, place)
            else:
                yield f"{place} is gone"


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old["components"]["schemas"], new["components"]["schemas"]

    def operation(self, then, now, place):
        yield from self.value(_parameters(then), _parameters(now), f"{place} ?", is_sent=True)
        bodies = then.get("requestBody", {}), now.get("requestBody", {})
        if bodies[1].get("required") and not bodies[0].get("required"):
            yield f"{place}: a body is newly required"
        yield from self.content(*bodies, f"{place} body", is_sent=True)
        for status, response in then["responses"].items():
            if status in now["responses"]:
                yield from self.content(response, now["responses"][status], f"{place} {status}")
            else:
                yield f"{place} {status} is gone"

    def content(self, then, now, place, is_sent=False):
        for media, about in then.get("content", {}).items():
            if kept := now.get("content", {}).get(media):
                yield from self.value(about["schema"], kept["schema"], place, is_sent)
            else:
                yield f"{place} as {media} is gone"

    def value(self, then, now, place, is_sent):
        then, now = _resolved(then, self.old), _resolved(now, self.new)
        if then.get("type", now.get("type")) != now.get("type"):
            yield f"{place} was {then['type']} and is now {now.get('type')}"
            return
        if is_sent and "enum" in now:
            for choice in set(then.get("enum", ())) - set(now["enum"]):
                yield f"{place} no longer takes {choice}"
        if is_sent and then.get("nullable") and not now.get("nullable"):
            yield f"{place} no longer takes null"
        needed_then, needed_now = set(then.get("required", ())), set(now.get("required", ()))
        for name in needed_now - needed_then if is_sent else needed_then - needed_now:
            yield f"{place}.{name} {'is newly required' if is_sent else 'may now be missing'}"
        for name, field in then.get("properties", {}).items():
            if name in now.get("properties", {}):
                yield from self.value(field, now["properties"][name], f"{place}.{name}", is_sent)
            else:
                yield f"{place}.{name} is gone"
        for inner in ("items", "additionalProperties"):
            if isinstance(then.get(inner), dict) and isinstance(now.get(inner), dict):
                yield from self.value(then[inner], now[inner], f"{place}[]", is_sent)


def _parameters(operation):
    """As if they were the fields of one object."""
    listed = operation.get("parameters", ())
    return {
        "properties": {one["name"]: one["schema"] for one in listed},
        "required": [one["name"] for one in listed if one.get("required")],
    }


def _resolved(schema, components):
    if "$ref" in schema:
        return _resolved(components[schema["$ref"].rpartition("/")[2]], components)
    # A choice that may be blank or null lists the real choices first.
    if parts := schema.get("allOf") or schema.get("oneOf"):
        return _resolved(parts[0], components) | schema
    return schema
