"""Files as they are downloaded, saved and typed: file → grid of cells → columns → data."""
