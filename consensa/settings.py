"""Settings come from the environment; docs/settings.md lists them."""

from pathlib import Path

from consensa import environment as env
from consensa import sign_on_settings as sign_on

PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates and static files inside the package; a checkout has them beside it.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
DATA_DIR = env.folder("CONSENSA_DATA_DIR", "~/.consensa")

SECRET_KEY = env.text("CONSENSA_SECRET_KEY") or env.kept_secret(DATA_DIR / "secret-key")
DEBUG = env.switch("CONSENSA_DEBUG")
CACHE_BYTES = env.whole_number("CONSENSA_CACHE_MB", 600) * 2**20
PRIVATE_FEEDBACK = env.switch("CONSENSA_PRIVATE_FEEDBACK")

_site = env.site_address("CONSENSA_SITE_URL", "http://127.0.0.1:8000")
_https = _site.scheme == "https"
SITE_URL = _site.geturl()
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", str(_site.hostname)]
ALLOWED_HOSTS += env.words("CONSENSA_ALLOWED_HOSTS")
CSRF_TRUSTED_ORIGINS = [SITE_URL]
# Neither of our servers speaks TLS, so an https address implies a proxy.
BEHIND_PROXY = _https or env.switch("CONSENSA_BEHIND_PROXY")
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if BEHIND_PROXY else None
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _https
SECURE_HSTS_INCLUDE_SUBDOMAINS = _https
SECURE_HSTS_PRELOAD = env.switch("CONSENSA_HSTS_PRELOAD", default=True) and _https
# The deployment check need not warn of what was turned off on purpose.
SILENCED_SYSTEM_CHECKS = ["security.W021"] if _https and not SECURE_HSTS_PRELOAD else []
SECURE_HSTS_SECONDS = 180 * 24 * 3600 if _https else 0
SECURE_REDIRECT_EXEMPT = ["^healthz$"]

_mail = env.mail_server("CONSENSA_MAIL_URL")
MAIL_ENABLED = bool(_mail)
EMAIL_HOST, EMAIL_PORT = _mail.get("host", "localhost"), _mail.get("port", 25)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.get("user", ""), _mail.get("password", "")
EMAIL_USE_TLS = _mail.get("scheme") == "smtp+tls"
EMAIL_USE_SSL = _mail.get("scheme") == "smtp+ssl"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.sender("CONSENSA_MAIL_FROM", f"consensa@{_site.hostname}")

INSTALLED_APPS = [
    "consensa",
    "planning",
    "forecasting",
    "adjustments",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "consensa.health.middleware.MonitoringMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "planning.web.limits.LimitsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "planning.web.login.LoginMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "planning.web.middleware.PageMiddleware",
    "consensa.server.busy.BusyMiddleware",
]
ROOT_URLCONF = "consensa.urls"
WSGI_APPLICATION = "consensa.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.l10n",
                "django.templatetags.static",
                "planning.templatetags.consensa",
            ],
        },
    }
]
# An expert's question over a year of days has three fields a day.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
# Room for the 50,000 actuals that one call may write. Files are not counted.
DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 1024 * 1024
FORM_RENDERER = "planning.web.forms.Renderer"

DATABASES = {"default": env.database("DATABASE_URL", DATA_DIR)}
_is_sqlite = DATABASES["default"]["ENGINE"].endswith("sqlite3")
# On SQLite every writer waits for every other.
LOCK_WAIT_SECONDS = env.whole_number("CONSENSA_LOCK_WAIT_SECONDS", 60 if _is_sqlite else 20)
if _is_sqlite:
    DATABASES["default"]["OPTIONS"].setdefault("timeout", LOCK_WAIT_SECONDS)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "planning.User"
LOGIN_URL = "accounts:login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "accounts:login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

OIDC_ISSUER = sign_on.issuer("CONSENSA_OIDC_ISSUER")
OIDC_RP_CLIENT_ID = sign_on.needed("CONSENSA_OIDC_CLIENT_ID", OIDC_ISSUER)
OIDC_RP_CLIENT_SECRET = sign_on.needed("CONSENSA_OIDC_CLIENT_SECRET", OIDC_ISSUER)
OIDC_RP_SCOPES = env.text("CONSENSA_OIDC_SCOPES", "openid email profile")
OIDC_GROUPS_CLAIM = env.text("CONSENSA_OIDC_GROUPS_CLAIM", "groups")
OIDC_ROLES = sign_on.roles("CONSENSA_OIDC_ROLES") if OIDC_ISSUER else {}
OIDC_TRUST_EMAIL = env.switch("CONSENSA_OIDC_TRUST_EMAIL")
PASSWORDS_ENABLED = not sign_on.alone("CONSENSA_OIDC_ONLY", OIDC_ISSUER)
# A session lasts only while its backend is listed, so turning a way off logs its users out.
AUTHENTICATION_BACKENDS = [
    *(["django.contrib.auth.backends.ModelBackend"] if PASSWORDS_ENABLED else []),
    *(["planning.people.sign_on.SignOnBackend"] if OIDC_ISSUER else []),
]

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("pt-br", "Português (Brasil)")]
TIME_ZONE = env.time_zone("CONSENSA_TIME_ZONE")

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "planning.web.finders.PlotlyFinder",
]
STATIC_ROOT = DATA_DIR / "static"
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "consensa.server.static.HashedStorage"},
}
WHITENOISE_KEEP_ONLY_HASHED_FILES = True
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "planning.people.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["planning.web.rest.HasRole"],
    "DEFAULT_PARSER_CLASSES": [
        "planning.web.rest_parsers.JSONParser",
        "planning.web.rest_parsers.FormParser",
        "planning.web.rest_parsers.MultiPartParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_METADATA_CLASS": "planning.web.rest.Metadata",
    "DEFAULT_PAGINATION_CLASS": "planning.web.rest.Paging",
    "DEFAULT_FILTER_BACKENDS": [
        "planning.web.rest.VisibleRows",
        "django_filters.rest_framework.DjangoFilterBackend",
    ],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "planning.web.rest_errors.explain_refusal",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Consensa",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "planning.web.rest_schema.add_refusals",
    ],
}

METRICS_TOKEN = env.text("CONSENSA_METRICS_TOKEN")
_log_level = env.choice("CONSENSA_LOG_LEVEL", "WARNING", "INFO", "ERROR", "DEBUG")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"request_id": {"()": "planning.logs.RequestIdFilter"}},
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s [%(request_id)s] %(name)s: %(message)s"}
    },
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": "plain",
            "filters": ["request_id"],
        }
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "waitress.queue": {"level": "ERROR"},
        **{
            app: {"level": _log_level}
            for app in ("consensa", "planning", "forecasting", "adjustments")
        },
    },
}

REDIS_URL = env.broker("REDIS_URL")
JOB_LEASE_SECONDS = env.whole_number("CONSENSA_JOB_LEASE_SECONDS", 60)
JOB_TIME_LIMIT_SECONDS = 60 * env.whole_number("CONSENSA_JOB_TIME_LIMIT_MINUTES", 120)
KEEP_DAYS = env.whole_number("CONSENSA_KEEP_DAYS", 180)
TICK_SECONDS = min(15, JOB_LEASE_SECONDS / 4)

# docs/deployment.md gives the reason for each of these.
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CHANNEL_ERROR_RETRY = True
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "ack_emulation": False,
    "socket_connect_timeout": 2,
    "socket_timeout": 10,
    "socket_keepalive": True,
}
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = False
CELERY_TASK_TIME_LIMIT = JOB_TIME_LIMIT_SECONDS + 60
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 700_000  # Kilobytes.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "tick": {
        "task": "consensa.tick",
        "schedule": TICK_SECONDS,
        "options": {"priority": 0, "expires": JOB_LEASE_SECONDS},
    }
}
