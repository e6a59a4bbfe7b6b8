FROM python:3.11-slim AS build
RUN python -m venv /opt/consensa
ENV PATH=/opt/consensa/bin:$PATH
WORKDIR /source
COPY requirements.lock .
RUN pip install --no-cache-dir --no-deps --requirement requirements.lock
COPY . .
RUN pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
RUN useradd --create-home --uid 10001 consensa && install -d -o consensa -g consensa -m 700 /data
COPY --from=build /opt/consensa /opt/consensa
# Work is spread over processes, so numerical libraries get one thread each.
ENV PATH=/opt/consensa/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    OPENBLAS_NUM_THREADS=1 \
    OMP_NUM_THREADS=1 \
    CONSENSA_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/data/compiled
USER consensa
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["consensa", "serve", "--host", "0.0.0.0"]
