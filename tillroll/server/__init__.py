"""Takes jobs from tills, by HTTP and on a raw port, and hands them to a queue. It holds none itself."""
