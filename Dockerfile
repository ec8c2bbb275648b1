# Untested: see docs/deployment.md.
FROM python:3.12-slim

COPY pyproject.toml README.md LICENSE NOTICE /source/
COPY compute /source/compute
COPY dashboards /source/dashboards
COPY data_catalog /source/data_catalog
RUN pip install --no-cache-dir /source \
    && useradd --create-home --uid 1000 ensemblescope \
    && install -d -o ensemblescope /cache /data

USER ensemblescope
ENV ENSEMBLESCOPE_CACHE=/cache
VOLUME /cache
WORKDIR /data
EXPOSE 5006
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:5006/health')"]

# Every interface of the container: `docker run -p` decides who reaches it.
ENTRYPOINT ["ensemblescope", "serve", "--address", "0.0.0.0"]
