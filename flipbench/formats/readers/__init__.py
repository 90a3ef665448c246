"""One module a family of formats. Each reader takes a `Scanner` and gives the readings in its file."""
