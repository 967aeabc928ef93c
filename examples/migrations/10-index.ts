export const up = () => "indexed orders";
