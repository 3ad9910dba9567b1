// The numbers that report/page/map_data.py packs.

async function unpack({planes, base64}) {
  const text = atob(base64), deflated = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) deflated[i] = text.charCodeAt(i);
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const numbers = new Int32Array(bytes.length / planes);
  for (let i = 0, sum = 0; i < numbers.length; i++) {
    let zigzag = 0;
    for (let plane = 0; plane < planes; plane++) zigzag |= bytes[plane * numbers.length + i] << 8 * plane;
    numbers[i] = sum += (zigzag >>> 1) ^ -(zigzag & 1);
  }
  return numbers;
}

// `at(i)` is NaN where there is no value.
async function unpackValues({counts, scale, absent, decimals, shape}) {
  const numbers = await unpack(counts);
  return {
    shape,
    scale,
    at: i => numbers[i] === absent ? NaN : numbers[i] / scale,
    text: i => (decimals ? Math.floor((numbers[i] + 1) / 2) / 10 ** decimals : numbers[i])
      .toFixed(decimals).replace("-", "−"),
  };
}
