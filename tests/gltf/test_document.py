"""Containers, references and limits."""

import copy
import random
import socket
import struct
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest

from mien import FaceState, MienError
from mien.gltf.model import load_model
from mien.sessions.formats.glb import write_glb
from tests.gltf.puppet import NODE, Puppet, corners_of, vrm0, vrm1


def refusal(path):
    with pytest.raises(MienError) as caught:
        load_model(path)
    assert str(caught.value).startswith(str(path))
    return str(caught.value)


@pytest.mark.parametrize("uri", [None, "data/my%20mesh.bin", "data\\my mesh.bin"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_gltf_reads_like_glb(tmp_path, uri, encoding):
    puppet = Puppet()
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "my mesh.bin").write_bytes(puppet.binary)
    text = puppet.save(tmp_path / "a.gltf", uri)
    text.write_text(text.read_text(), encoding=encoding)
    binary = load_model(puppet.save(tmp_path / "a.glb"))
    np.testing.assert_array_equal(load_model(text).geometry.vertices, binary.geometry.vertices)


def test_quantized_and_interleaved_vertices(tmp_path):
    puppet = Puppet()
    accessor = puppet.tree["accessors"][puppet.primitive("face")["attributes"]["POSITION"]]
    rows = [(-32768, 0, 0, 7), (32767, 0, 0, 7), (32767, 16384, 0, 7), (-32767, 16384, 0, 7)]
    view = puppet.view(np.array(rows, "<i2").tobytes())
    puppet.tree["bufferViews"][view]["byteStride"] = 8
    accessor.update(bufferView=view, componentType=5122, normalized=True)
    corners = corners_of(load_model(puppet.save(tmp_path / "a.glb")), "face", FaceState(0))
    np.testing.assert_allclose(corners, [(-1, 0, 0), (1, 0, 0), (1, 0.5, 0), (-1, 0.5, 0)], atol=1e-4)


@pytest.mark.parametrize(("mode", "indices"), [(5, [1, 2, 0, 3]), (6, [0, 1, 2, 3])])
def test_strips_and_fans_face_forward(tmp_path, mode, indices):
    puppet = Puppet()
    puppet.primitive("face").update(mode=mode, indices=puppet.accessor(indices, "uint8"))
    geometry = load_model(puppet.save(tmp_path / "a.glb")).geometry
    a, b, c = geometry.positions[geometry.triangles[0]].transpose(1, 0, 2)
    np.testing.assert_allclose(np.cross(b - a, c - a), [(0, 0, 0.2 * 0.22)] * 2, atol=1e-6)


@pytest.mark.parametrize(
    "uri", ["../mesh.bin", "..%2Fmesh.bin", "..\\mesh.bin", "{path}", "{url}", "link.bin"]
)
def test_references_stay_in_the_folder(tmp_path, uri):
    puppet, outside, folder = Puppet(), tmp_path / "mesh.bin", tmp_path / "avatar"
    outside.write_bytes(puppet.binary)
    folder.mkdir()
    if uri == "link.bin":
        with suppress(OSError):
            (folder / uri).symlink_to(outside)
        if not (folder / uri).is_symlink():
            pytest.skip("Wine, like Windows for most accounts, cannot make links")
    path = puppet.save(folder / "a.gltf", uri.format(path=outside, url=outside.as_uri()))
    assert "only files in its own folder" in refusal(path)


def test_references_never_reach_the_network(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        path = Puppet().save(tmp_path / "a.gltf", f"http://127.0.0.1:{server.getsockname()[1]}/mesh.bin")
        assert "only files in its own folder" in refusal(path)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_missing_buffer_is_named(tmp_path):
    assert "needs the file 'mesh.bin' beside it" in refusal(Puppet().save(tmp_path / "a.gltf", "mesh.bin"))


def test_unsupported_extensions_are_named(tmp_path, caplog):
    puppet = Puppet()
    puppet.tree["extensionsUsed"] += ["KHR_draco_mesh_compression", "KHR_materials_sheen"]
    load_model(puppet.save(tmp_path / "a.glb"))
    assert "ignoring KHR_draco_mesh_compression, which" in caplog.text
    puppet.tree["extensionsRequired"] = puppet.tree["extensionsUsed"]
    assert "needs KHR_draco_mesh_compression and KHR_materials_sheen, which" in refusal(
        puppet.save(tmp_path / "a.glb")
    )


def test_specular_gloss_is_refused_if_required_and_otherwise_gives_way_to_its_stand_in(tmp_path):
    puppet, name = Puppet(), "KHR_materials_pbrSpecularGlossiness"
    puppet.material("mouth")["extensions"][name] = {"diffuseFactor": [0, 0, 0, 1]}
    puppet.tree["extensionsRequired"] = ["KHR_lights_punctual", "VRMC_springBone", "VRMC_materials_mtoon"]
    assert load_model(puppet.save(tmp_path / "a.glb")).materials[3].colour.tolist() == [1, 0, 0, 1]
    puppet.tree["extensionsRequired"].append(name)
    assert f"needs {name}, which" in refusal(puppet.save(tmp_path / "a.glb"))


def positions(puppet):
    return puppet.tree["accessors"][puppet.primitive("face")["attributes"]["POSITION"]]


def compressed(puppet, count):
    view = puppet.tree["bufferViews"][positions(puppet)["bufferView"]]
    view["extensions"] = {
        "EXT_meshopt_compression": {**view, "count": count, "byteStride": 12, "mode": "ATTRIBUTES"}
    }


FAULTS = {
    "the limit is 2,000,000": lambda puppet: positions(puppet).update(count=2**31),
    "more than bufferViews": lambda puppet: positions(puppet).update(count=1_000_000),
    "the file does not hold them": lambda puppet: positions(puppet).update(count=1_000_000, bufferView=-1),
    "numbers in one list": lambda puppet: puppet.tree["accessors"][0].update(count=10**7, bufferView=-1),
    "whole number": lambda puppet: positions(puppet).update(count=-4),
    "past the end": lambda puppet: puppet.tree["bufferViews"][0].update(byteLength=2**40),
    "unpacks to over": lambda puppet: compressed(puppet, 2**40),
    "more than it can hold": lambda puppet: compressed(puppet, 10**7),
    "materials; the limit": lambda puppet: puppet.tree["materials"].extend([{}] * 3000),
    "a loop": lambda puppet: puppet.tree["nodes"][NODE["Jaw"]].update(children=[0]),
    "two parents": lambda puppet: puppet.tree["nodes"][NODE["Jaw"]].update(children=[NODE["LeftEye"]]),
    "outside its mesh": lambda puppet: puppet.primitive("face").update(
        indices=puppet.accessor([0, 1, 9], "uint8")
    ),
    "no triangles": lambda puppet: puppet.tree["meshes"][0].update(primitives=[]),
    "is glTF 1.0": lambda puppet: puppet.tree["asset"].update(version="1.0"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults_are_refused_before_memory_is_taken(tmp_path, cause):
    puppet = Puppet()
    FAULTS[cause](puppet)
    path = puppet.save(tmp_path / "a.glb")
    tracemalloc.start()
    try:
        assert cause in refusal(path)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[:10], "cut short"),
        (lambda data: data[:-40], "cut short"),
        (lambda data: data[:12] + struct.pack("<I", 2**32 - 1) + data[16:], "cut short"),
        (lambda data: data[:20] + b"]" + data[21:], "JSON is damaged"),
        (lambda data: b"version https://git-lfs", "is not a glTF, GLB or VRM file"),
    ],
)
def test_damaged_containers(tmp_path, damage, cause):
    path = Puppet().save(tmp_path / "a.vrm")
    path.write_bytes(damage(path.read_bytes()))
    assert cause in refusal(path)


def places_in(value):
    """Every container of a tree with each of its keys. Two entries stand for a long list."""
    keys = (
        list(value)
        if isinstance(value, dict)
        else range(min(2, len(value)))
        if isinstance(value, list)
        else []
    )
    for key in keys:
        yield value, key
        yield from places_in(value[key])


@pytest.mark.parametrize("make", [vrm0, vrm1])
def test_no_wrong_entry_raises_anything_but_a_message(tmp_path, make):
    chooser, whole, refused = random.Random(7), make(), 0
    whole.paint("face", [[(9, 9, 9, 255)]])
    for _ in range(60):
        puppet = copy.deepcopy(whole)
        owner, key = chooser.choice(list(places_in(puppet.tree)))
        owner[key] = chooser.choice([None, -1, 10**12, 1e308, float("nan"), "x", [], {}, [[]], True])
        refused += 1
        with suppress(MienError):
            write_glb(tmp_path / "out.glb", [FaceState(0)], puppet.save(tmp_path / "a.vrm"))
            refused -= 1
    assert 10 < refused < 50
