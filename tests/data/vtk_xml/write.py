"""Has VTK (PyPI `vtk`) write one 3 x 2 grid in each form of its XML files."""

import pathlib

import vtk

FOLDER = pathlib.Path(__file__).parent
KINDS = {
    "vtu": ("unstructured", vtk.vtkXMLUnstructuredGridWriter),
    "vtp": ("poly", vtk.vtkXMLPolyDataWriter),
    "vts": ("structured", vtk.vtkXMLStructuredGridWriter),
}


def write(name: str, *settings: str) -> None:
    source, writer_class = KINDS[name[-3:]]
    reader = vtk.vtkDataSetReader()
    reader.SetFileName(str(FOLDER.parent / "vtk" / f"{source}_51_text.vtk"))
    reader.Update()
    writer = writer_class()
    writer.SetInputData(reader.GetOutput())
    # Small blocks, so that arrays have several, and both a full and a short last one.
    writer.SetBlockSize(48)
    for setting in settings:
        getattr(writer, setting)()
    writer.SetFileName(str(FOLDER / name))
    writer.Write()


PLAIN, RAW = "SetCompressorTypeToNone", "EncodeAppendedDataOff"
write("text.vtu", "SetDataModeToAscii")
write("binary.vtu", "SetDataModeToBinary", PLAIN)
write("binary_zlib.vtu", "SetDataModeToBinary")
write("appended.vtu", PLAIN, "SetHeaderTypeToUInt64")
write("appended_zlib.vtu")
write("raw_big.vtu", PLAIN, RAW, "SetByteOrderToBigEndian", "SetIdTypeToInt32")
write("raw_zlib_big.vtu", RAW, "SetByteOrderToBigEndian", "SetHeaderTypeToUInt64")
write("appended_lz4.vtu", "SetCompressorTypeToLZ4")
write("raw_lzma.vtu", RAW, "SetCompressorTypeToLZMA")
write("poly.vtp")
write("structured.vts", RAW)
