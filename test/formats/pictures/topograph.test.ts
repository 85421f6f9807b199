import { expect, it } from 'vitest'
import { topographPicture } from '../../../src/formats/pictures/topograph.ts'
import { little, pixelsOf, ramp, sourceOf } from '../example.ts'

it('a topograph shows an island on a tilted sample whose lines jump', async () => {
  const [width, height] = [16, 8]
  const island = ramp(width, height).map((_, at) => (at % width < 3 && at >= 4 * width ? 1 : 0))
  const heights = ramp(width, height, 10).map(
    (tilt, at) => tilt + 500 * (Math.floor(at / width) % 3) + island[at],
  )
  const picture = topographPicture(sourceOf(little.f32(...heights)), {
    offset: 0,
    type: 'f32',
    width,
    height,
  })
  const { samples } = pixelsOf((await picture.draw(320)).toPng())
  expect([...samples]).toEqual(island.map((value) => 255 * value))
})
