"""A small graph with LaMa's signature. It gives each hidden pixel its row's mean, under faint upright stripes."""

import numpy as np
import onnx
import onnx.parser

PERIOD = 16  # of the stripes, in the graph's pixels

GRAPH = """
<ir_version: 8, opset_import: ["": 17]>
lama (float[1, 3, 512, 512] image, float[1, 1, 512, 512] {mask}) => (float[1, 3, 512, 512] output)
<float one = {{1}}, float tiny = {{1e-6}}, float top = {{{top}}}, int64[1] across = {{3}}, int64[3] order = {{{order}}}>
{{
    {hidden} = Identity({mask})
    {known} = Sub(one, {mask})
    seen = Mul(image, known)
    sums = ReduceSum(seen, across)
    counts = ReduceSum(known, across)
    safe = Add(counts, tiny)
    means = Div(sums, safe)
    striped = Add(means, stripes)
    filled = Mul(striped, hidden)
    whole = Add(seen, filled)
    ordered = Gather<axis = 1>(whole, order)
    output = Mul(ordered, top)
}}
"""


def write_stand_in(folder, top=255, order="0, 1, 2", hidden="hidden", known="known", mask="mask"):
    model = onnx.parser.parse_model(GRAPH.format(top=top, order=order, hidden=hidden, known=known, mask=mask))
    stripes = 0.06 * np.sin(2 * np.pi * np.arange(512) / PERIOD)
    model.graph.initializer.append(onnx.numpy_helper.from_array(stripes.astype(np.float32), "stripes"))
    onnx.save(model, path := folder / "my-LaMa.onnx")
    return path


def stripes_in(picture, period=PERIOD):
    """The amplitude of upright stripes of this period, in the picture's own units."""
    profile = np.asarray(picture, float)[..., :3].mean((0, 2))
    return 2 * abs(np.mean((profile - profile.mean()) * np.exp(2j * np.pi * np.arange(len(profile)) / period)))
