// Builds Excel workbooks from the XML of their cells.

import { zipOf } from '../formats/examples/zip-builder.ts'

export const inline = (text: string) => `<c t="inlineStr"><is><t>${text}</t></is></c>`

/** Style 1 is a built-in date, 2 is a date in a custom format, and 3 has three digits. A hidden sheet comes first. */
export const workbookOf = (rows: string[][], { strings = [] as string[], is1904 = false } = {}) =>
  zipOf({
    'xl/workbook.xml': `<workbook xmlns:r="r"><workbookPr date1904="${is1904}"/><sheets>
      <sheet state="hidden" r:id="rId1"/><sheet r:id="rId2"/><sheet r:id="rId3"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.xml"/>
      <Relationship Id="rId2" Target="worksheets/sheet2.xml"/></Relationships>`,
    'xl/worksheets/sheet1.xml': '<worksheet/>',
    'xl/worksheets/sheet2.xml': `<worksheet><sheetData>${rows.map((cells) => `<row>${cells.join('')}</row>`).join('')}</sheetData></worksheet>`,
    'xl/sharedStrings.xml': `<sst>${strings.map((string) => `<si>${string}</si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-407]dd\\.mm\\.yyyy"/>
      <numFmt numFmtId="165" formatCode="000"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
      <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
  })
