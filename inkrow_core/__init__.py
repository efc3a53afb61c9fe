"""What every package needs. It imports none of them."""

import os

# ONNX Runtime's official builds report to Microsoft unless this is set before they are loaded. `model`, the
# only package that loads them, imports this one first, and child processes inherit the setting.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
