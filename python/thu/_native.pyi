"""The extension module, which is loaded through ctypes."""
