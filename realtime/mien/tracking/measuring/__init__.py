"""Following a face, and measuring it: by the network in keyframes, and by templates between them."""
