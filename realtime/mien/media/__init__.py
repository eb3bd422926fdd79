"""Writers of pictures, videos and charts."""
