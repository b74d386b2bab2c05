"""The CUPS contract: arguments, PPDs, stderr lines, the side channel, exit codes and queues."""
