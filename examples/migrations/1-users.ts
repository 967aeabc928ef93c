export const up = () => "created users";
