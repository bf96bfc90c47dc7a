FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/edstatus
COPY requirements/runtime.txt /source/requirements/
RUN /opt/edstatus/bin/pip install --no-cache-dir --require-hashes -r /source/requirements/runtime.txt
COPY . /source
RUN /opt/edstatus/bin/pip install --no-cache-dir --no-deps /source

FROM python:3.11-slim-bookworm
RUN useradd --system --uid 10001 edstatus && install -d -o edstatus -m 700 /data
COPY --from=build /opt/edstatus /opt/edstatus
ENV PATH=/opt/edstatus/bin:$PATH EDSTATUS_DATA=/data PYTHONUNBUFFERED=1
USER edstatus
WORKDIR /data
EXPOSE 8000
CMD ["edstatus", "--help"]
