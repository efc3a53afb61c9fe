"""Data, synthesis, the Keras network, training and ONNX export."""
