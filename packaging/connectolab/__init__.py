"""What ties the `connectolab` command to Python's tools. The laboratory itself is used from Rhai or Rust."""
