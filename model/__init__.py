"""The CNN-BLSTM-CTC recognizers: a line image in, text and confidence out."""
