// The routes under /v1. docs/openapi.json describes them.

#pragma once

#include <httplib.h>

#include "server/connection.h"
#include "server/service.h"

namespace credence::server {

// Answers a request under /v1 that has passed the guards. Returns false if there is no such route.
bool answer_route(Service& service, const Connection& connection, const httplib::Request& request,
                  httplib::Response& response);

void refuse(const Error& error, int status, httplib::Response& response);
int http_status(const Error& error);

}  // namespace credence::server
