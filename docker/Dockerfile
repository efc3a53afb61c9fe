# Build from the checkout's root:  docker build -f docker/Dockerfile -t inkrow .
# For NVIDIA GPUs, add:            --target gpu
FROM python:3.12-slim-bookworm AS base

RUN apt-get update \
    && apt-get install -y --no-install-recommends tesseract-ocr libfribidi0 \
    && rm -rf /var/lib/apt/lists/*

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONUNBUFFERED=1 INKROW_DATA=/data
RUN --mount=type=bind,target=/source pip install "/source[postgres,s3]"

RUN useradd --uid 10001 --create-home inkrow \
    && install -d -o inkrow -g inkrow -m 700 /data /files
WORKDIR /home/inkrow
EXPOSE 8000
ENTRYPOINT ["inkrow"]


FROM base AS gpu
# The two builds of ONNX Runtime are one Python package, so only one may be installed.
# Later versions need CUDA 13 or a newer cuDNN, which drop older cards. Inkrow loads these libraries itself.
RUN pip uninstall -y onnxruntime \
    && pip install "onnxruntime-gpu[cuda,cudnn]>=1.21,<1.27" "nvidia-cudnn-cu12<9.11"
ENV INKROW_DEVICE=cuda
USER inkrow
CMD ["worker"]


FROM base AS cpu
USER inkrow
CMD ["serve", "--host", "0.0.0.0"]
