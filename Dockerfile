FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 IERMS_HOME=/var/lib/ierms \
    IERMS_HOST=0.0.0.0 IERMS_PORT=8000

# The osmium wheel links to it, and the slim image may leave it out.
RUN apt-get update \
    && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /source/
RUN pip install -r /source/requirements.txt
COPY . /source
RUN pip install --no-deps /source \
    && rm -rf /source \
    && useradd --system --uid 10001 --create-home --home-dir /var/lib/ierms ierms

USER ierms
WORKDIR /var/lib/ierms
EXPOSE 8000
CMD ["ierms", "serve"]
