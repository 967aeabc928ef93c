export const up = () => "created orders";
