from tests.support.schedules import clock  # noqa: F401
