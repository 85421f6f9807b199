/** What an image file's header tells. The costly work is left to `draw`. */
export interface Picture {
  readonly format: 'PNG' | 'JPEG' | 'TIFF'
  readonly pixels?: { readonly width: number; readonly height: number; readonly bits: number }
  /** Whether its contrast is changed for display. */
  readonly stretched?: boolean
  /** Whether the file holds further images. */
  readonly hasMore?: boolean
  /** Makes a small PNG. Absent if a browser can show the file as it is. */
  readonly draw?: () => Promise<Uint8Array>
}
