// The bundler goes by the import's `type`. The suffix tells the type checker and the test runner the same.
declare module '*?raw' {
  const text: string
  export default text
}
