"""The extension, and the C++ that its kernels share. Private: not part of the public API."""
