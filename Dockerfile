FROM python:3.13-slim

RUN useradd --create-home --uid 1000 ghat && install --directory --owner ghat /data
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source && rm -r /source

USER ghat
ENV GHAT_HOME=/data NUMBA_CACHE_DIR=/data/kernels
CMD ["ghat", "--help"]
