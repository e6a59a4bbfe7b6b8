# Put CONSENSA_SECRET_KEY and POSTGRES_PASSWORD in a file named .env, then `docker compose up`.
# Any other setting of docs/settings.md goes in the same file.

x-consensa: &consensa
  build: .
  env_file: .env
  environment:
    CONSENSA_SECRET_KEY: ${CONSENSA_SECRET_KEY:?Set it in .env, see docs/deployment.md}
    DATABASE_URL: postgresql://consensa@postgres:5432/consensa
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set it in .env, see docs/deployment.md}
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
  init: true
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: consensa
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env, see docs/deployment.md}
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 256mb
    restart: unless-stopped
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on its socket too.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "consensa"]
      interval: 5s
      retries: 20

  redis:
    image: redis:7
    # It keeps nothing on disk: a lost message is sent again from the database.
    command: ["redis-server", "--save", "", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 20

  migrate:
    <<: *consensa
    command: consensa manage prepare
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *consensa
    command: gunicorn --config python:consensa.server.gunicorn --bind 0.0.0.0:8000
    ports:
      - ${CONSENSA_PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 30s
      timeout: 15s
      start_period: 60s

  worker:
    <<: *consensa
    command: celery --app consensa.celery worker --concurrency ${CONSENSA_WORKER_PROCESSES:-2} --without-mingle --without-gossip
    stop_grace_period: 2m
    healthcheck:
      test: ["CMD-SHELL", "celery --app consensa.celery inspect ping --timeout 10 --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      start_period: 60s

  # The web service's health check covers it.
  beat:
    <<: *consensa
    command: celery --app consensa.celery beat

volumes:
  data:
  postgres:
