"""The journalist's wing: which foods have outrun an index."""
