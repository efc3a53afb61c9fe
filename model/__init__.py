"""The CNN-BLSTM-CTC recognizers: a line image in, text and confidence out."""

import inkrow_core  # noqa: F401  (It turns ONNX Runtime's telemetry off before a module here can load that.)
